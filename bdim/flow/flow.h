/* The velocity of the gas. */
#ifndef BDIM_FLOW_FLOW_H
#define BDIM_FLOW_FLOW_H

#include "base/archive.h"
#include "bdim/boundary.h"
#include "bdim/eddies.h"
#include "bdim/flow/import/settings.h"
#include "bdim/flow/turbulence/isotropic.h"
#include "bdim/flow/turbulence/settings.h"
#include "bdim/linear/least_squares.h"
#include "bdim/mesh/mesh.h"

#include <stdint.h>

typedef enum {
    FLOW_SOLVE,     /* by one of the methods below */
    FLOW_DEVELOPED, /* the exact profile of a rectangular duct */
    FLOW_STILL,
    FLOW_IMPORTED, /* another program's turbulent mean */
} FlowModel;

typedef enum {
    FLOW_METHOD_AUTO, /* see choice.h */
    FLOW_METHOD_VORTICITY,
    FLOW_METHOD_PROJECTION,
} FlowMethod;

/* As the key flow.method spells them; null past the last. */
const char *flow_method_name(int method);

#define FLOW_DEFAULT_PRESSURE_TOLERANCE 1e-3
/* Above this roughness, velocities may be several per cent off or more; see docs/flow.md. */
#define FLOW_COARSE_ROUGHNESS 0.15
/* The same for the cell Reynolds number at a moving wall. */
#define FLOW_COARSE_WALL_REYNOLDS 60.0
/* Gas that only walls drive is reported above this multiple of the fastest wall's speed. */
#define FLOW_NOTABLE_OVERSPEED 1.02
/* A time mean is reported if its halves differ by more, or if it spans fewer response times. */
#define FLOW_NOTABLE_MEAN_DRIFT 0.05
#define FLOW_LEAST_RESPONSE_TIMES 5.0
/* Gas that enters by an outlet is reported above this share of all that crosses it. */
#define FLOW_NOTABLE_BACKFLOW 1e-3
#define FLOW_DEFAULT_TOLERANCE 1e-6
#define FLOW_DEFAULT_MASS_TOLERANCE 0.05
/* A curl defect above this goes with velocities that are far off; see docs/flow.md. */
#define FLOW_COARSE_CURL_DEFECT 0.03
enum {
    FLOW_DEFAULT_ITERATIONS = 4000
};

/* Of the wall laws on one boundary; all zero on one without them. Means are by area. */
typedef struct {
    double area;                                         /* m2 */
    double offset;                                       /* m: the mean y1 */
    double least_distance, mean_distance, most_distance; /* y1+ */
    double friction_velocity;                            /* m/s: the root of its mean square */
} WallFigures;

/* How far a solve has come. An iteration solves each of the equations once. */
typedef struct {
    FlowMethod method; /* the one in use */
    int iterations;
    int factorisations;
    double residual; /* the relative change in an iteration: of the vorticity, or of the velocity */
    double stage;    /* the share of the boundaries' speed that a steady solve is at */
    /* The elements' mean change of velocity that balanced their flow rates, over the velocity;
     * both as root mean squares. */
    double mass_defect;
    /* The velocity that curl(v) - w amounts to over half an element, over the speed; both as means.
     */
    double curl_defect;
    double roughness;     /* of the projection method: see momentum_roughness */
    int guarded_elements; /* that have Galerkin's matrix in place of the condensed rows */
    long long sub_steps;
    const WallFigures *walls; /* [boundary_count], kept by the flow; null if it is laminar */
    double floored_share;    /* of the volume, where SST's latest step would have made k negative */
    double limited_time;     /* s: the sum of turbulence_take_limited_time over the steps */
    double mean_velocity[3]; /* m/s, over the volume; of every model */
    /* The most that has entered by an outlet, over all that crossed it then, and that outlet. */
    double backflow;
    int backflow_boundary;
    /* Of projection: the largest change of velocity across an element on a moving wall, times its
     * thickness, over the viscosity. */
    double wall_reynolds;
    double overspeed; /* the fastest gas over the fastest wall if only walls drive it, else zero */
    /* Of a time mean: the difference of its two halves over itself, both as root mean squares. */
    double mean_drift;
    double response_time; /* s, of a time mean: in which the gas crosses the vessel or is stopped */
    ImportFigures import;
    bool is_cut_short; /* a time mean was taken because the steady solve ran out of iterations */
    bool is_barely_stirred; /* only loads move the gas, and slowly */
    bool is_damped;         /* the steady flow was found only with a greater penalty */
    bool is_time_mean;      /* no steady flow was found */
    bool reused;            /* read from the cache folder; the figures are those of its solve */
    bool unsaved;           /* the cache folder could not be written */
} FlowReport;

/* All but `model` concern FLOW_SOLVE alone, and zero stands for the default. */
typedef struct {
    FlowModel model;
    FlowMethod method;
    bool unsteady;             /* start from rest and follow the flow in time */
    double tolerance;          /* of the residual */
    double mass_tolerance;     /* of the mass defect */
    double pressure_tolerance; /* the relative residual of an iterative pressure solve */
    double acceleration[3];    /* m/s2: a uniform force on each kg */
    IsotropicSettings isotropic;
    TurbulenceSettings turbulence;
    ImportSettings import; /* of FLOW_IMPORTED */
    /* s: a flow with no steady state is followed for twice this, and its mean over the second half
     * is taken. Without it, such a flow fails. */
    double averaging_time;
    int max_iterations;       /* of a steady solve, or of one time step */
    const char *cache_folder; /* where steady flows are saved and looked for; null for nowhere */
    /* During a steady solve. To end the solve it fails, at this call and at each later one. */
    Status (*progress)(void *context, const FlowReport *report, Error *error);
    void *progress_context;
} FlowSettings;

/* Whether such a flow has eddies that the mesh does not resolve. */
static inline bool flow_is_turbulent(const FlowSettings *settings) {
    return settings->turbulence.model != TURBULENCE_NONE || settings->model == FLOW_IMPORTED;
}

typedef struct MeshIntegrals MeshIntegrals;

/* A vector at a position (m) and time (s). */
typedef struct {
    void (*evaluate)(const void *context, const double position[3], double time, double value[3]);
    const void *context;
} FlowFunction;

/* What the pointers lead to must outlive the flow. */
typedef struct {
    const Mesh *mesh;
    const MeshIntegrals *integrals; /* needed by velocity-vorticity alone: see flow_method */
    const GasBoundary *boundaries;  /* [mesh->boundary_count] */
    double kinematic_viscosity;     /* m2/s */
    double density;                 /* kg/m3, that goes with it; zero stands for 1 */
    double time_step;               /* s; 0 in a steady run */
    LeastSquaresMethod solver;
    FlowSettings settings;
    /* Optional, for FLOW_SOLVE. */
    FlowFunction boundary_velocity; /* m/s: replaces that of all walls and inlets */
    FlowFunction initial_vorticity; /* 1/s: velocity-vorticity starts from this instead of rest */
    /* Optional, for the projection method. Arrays are [node_count]. */
    FlowFunction initial_velocity; /* m/s: it starts from this instead of rest */
    uint64_t seed;                 /* of the random field of settings.isotropic */
    /* The flow follows the loads of flow_advance_loaded. Unless settings.unsteady is set, it starts
     * from the steady flow without them. */
    bool takes_loads;
    /* The steady flow is left to flow_settle, and until then is the potential flow of the inlets.
     */
    bool settles_later;
    const double (*nodal_force)[3]; /* N, at all times */
    double step_tolerance;          /* that of MarchTerms */
    double most_factor_entries;     /* in place of PRESSURE_MOST_ENTRIES */
} FlowProblem;

/* What acts on the gas in one step of the projection method, for which
 *
 *     d(rho v)/dt + div(rho v v) = -grad p + div(tau) + rho acceleration + forces,   div v =
 * expansion.
 *
 * Gas that appears brings no momentum unless an impulse gives it some. Each array is [node_count],
 * or null. The last three are for the step's end, and must agree on periodic partners. */
typedef struct {
    const double (*impulse)[3];    /* N s, spread evenly over the step: phi_i(p) times a point's */
    const double (*body_force)[3]; /* N/m3, throughout the step */
    /* kg/s: each node meets this times its change of velocity since the step's start, implicitly.
     * The step then sets `resisted` to the impulse that this gave it, in N s. */
    const double *resistance;
    double (*resisted)[3];
    const double *first_density; /* kg/m3 at the start, which only the first step reads */
    const double *density;       /* kg/m3; null leaves it as it is */
    const double *viscosity;     /* Pa s; null is the problem's */
    const double *expansion;     /* 1/s; a closed domain takes its mean out */
} FlowLoads;

/* What acts on a steady flow. Each array is [node_count], or null, and all but the first two must
 * agree on periodic partners. With w the weight, div(w v) = 0. An inlet's speed is that of w v, so
 * it keeps its flow of dry air whatever the weight on it. */
typedef struct {
    const double (*force)[3]; /* N: phi_i(p) times a point's */
    const double *drag;       /* kg/s: by which that falls as the velocity rises in this call */
    const double (*body_force)[3]; /* N/m3 */
    const double *weight;          /* the dry air's density over that of the [gas] state */
    const double *density;         /* kg/m3 */
    const double *viscosity;       /* Pa s */
} SteadyLoads;

/* N s, since the start:  gained = impulses + body_forces - carried_out - on_boundaries.
 * Across a turned periodic pair that holds only along its axis. */
typedef struct {
    double gained[3]; /* from the fields */
    double impulses[3], body_forces[3];
    double carried_out[3];
    double on_boundaries[3]; /* by pressure and friction */
} FlowMomentum;

typedef struct Flow Flow;
typedef struct Condensed Condensed;

/* Refuses boundaries that do not suit the model, without solving anything. */
Status flow_check(const FlowProblem *problem, Error *error);
/* The method that a solved flow is tried with first. It fails as flow_check does. */
Status flow_method(const FlowProblem *problem, FlowMethod *method, Error *error);
Status flow_create(const FlowProblem *problem, Flow **flow, Error *error);
void flow_destroy(Flow *flow);

/* A frozen flow never changes, and flow_advance leaves it alone. */
bool flow_is_frozen(const Flow *flow);
Status flow_advance(Flow *flow, Error *error);
/* The same for a problem that takes loads. */
Status flow_advance_loaded(Flow *flow, const FlowLoads *loads, Error *error);

/* For a problem that settles later: iterates on from the present flow, until the report's residual
 * is below the tolerance or the iterations are used up, which is no failure. */
Status flow_settle(Flow *flow, const SteadyLoads *loads, double tolerance, int most_iterations,
                   Error *error);

/* Null unless the flow is turbulent. The addresses stay the same for the flow's life, and the
 * values follow it. */
const Eddies *flow_eddies(const Flow *flow);

/* m/s, [node_count]. The address stays the same for the flow's life. */
const double (*flow_velocity(const Flow *flow))[3];

/* Pa, [node_count], above that of outlets and open boundaries, or above its mean without any. It
 * leaves out the weight of the problem's density. Null unless the projection method is in use. Each
 * call renews it. */
const double *flow_pressure(Flow *flow);

/* Of a flow that the projection method follows in time; else all zero, and null. Scalars may share
 * the condensed rows for as long as the flow lives. */
FlowMomentum flow_momentum(const Flow *flow);
const Condensed *flow_condensed(const Flow *flow);
/* All zero unless settings.isotropic is on. */
IsotropicFigures flow_isotropic(const Flow *flow);

/* All but the mean velocity are zero unless the flow is solved. In time the counts are sums, the
 * residual is the largest so far, and the defects are the latest step's. */
FlowReport flow_report(const Flow *flow);

/* Between steps: saves the state, or loads it into a new flow of the same problem. */
Status flow_archive(Flow *flow, Archive *archive, Error *error);

#endif
