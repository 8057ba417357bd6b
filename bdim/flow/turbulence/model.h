/* What a model of turbulence provides, and what it is given. */
#ifndef BDIM_FLOW_TURBULENCE_MODEL_H
#define BDIM_FLOW_TURBULENCE_MODEL_H

#include "bdim/condensed/march.h"
#include "bdim/flow/turbulence/slip_walls.h"

/* The gas at the end of a step. Arrays are [node_count]. Its density and its dynamic viscosity are
 * over the problem's density, the same in every lane, and null while they are the problem's. */
typedef struct {
    const Quad *velocity; /* m/s */
    const Quad *density, *viscosity;
    /* s. With zero, the eddies are only brought into line with the gas. */
    double duration;
    /* 1/s, or null. In an iteration towards a steady state: one over each node's own duration. */
    const double *rate;
} TurbulenceStep;

typedef struct Turbulence Turbulence;

/* A model keeps all its state in the eddies, which checkpoints and saved flows hold. All but
 * `advance` may be null. */
typedef struct {
    bool has_steady_state;
    /* Sets `own`, which is destroyed after a failure too. `across` is that of freedom_create. */
    Status (*create)(Turbulence *turbulence, const int *across, Error *error);
    void (*destroy)(void *own);
    /* The first state: of a start from rest, or the guess of a steady solve. */
    void (*start)(Turbulence *turbulence, bool is_steady);
    /* Sets the eddies' viscosity, energy, dissipation and frequency, equal on linked nodes. The
     * walls' laws are up to date, and their nodes get the laws' viscosity afterwards. */
    void (*advance)(Turbulence *turbulence, const TurbulenceStep *step);
} TurbulenceRow;

struct Turbulence {
    const TurbulenceRow *row;
    const FlowProblem *problem;
    const Conditions *conditions;
    const Freedom *freedom; /* the velocity's */
    Eddies eddies;          /* the flow's arrays */
    SlipWalls walls;
    void *own;
    double least_energy; /* m2/s2: the floor of a model that has one, else zero */
    double limited;      /* m3 s on this rank, in which a model has held its steps in time back */
    /* What turbulence_resist has set. */
    Quad *viscosity;     /* m2/s, [node_count]: the gas's and the eddies', times the density */
    Diffusing *friction; /* [outer_count] */
};

/* m2/s: the gas's own kinematic viscosity. */
SIMD_INLINE double turbulence_gas_viscosity(const Turbulence *turbulence,
                                            const TurbulenceStep *step, int node) {
    return (step->viscosity ? step->viscosity[node][0] : turbulence->problem->kinematic_viscosity) /
           (step->density ? step->density[node][0] : 1);
}

#endif
