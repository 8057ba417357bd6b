#include "simulation/results/regime.h"

#include "base/memory.h"
#include "base/vector.h"
#include "bdim/flow/face.h"
#include "simulation/gas_medium.h"
#include "simulation/results/notice.h"

#include <stdio.h>

#define LAMINAR_DUCT 2300.0
/* A sliding wall must pass both: that of a driven cavity by its length, and that of plane Couette
 * flow by the depth of the gas. */
#define LAMINAR_CAVITY 1e4
#define LAMINAR_GAP 1300.0
#define NOTABLE_DENSITY_CHANGE 0.1 /* chosen */

/* Huygens' extrapolation of the chords. */
double regime_edge_length(const Mesh *mesh, int first, int middle, int last) {
    const double *const a = mesh->node_position[first];
    const double *const b = mesh->node_position[middle];
    const double *const c = mesh->node_position[last];
    return (4 * (vector_distance(a, b) + vector_distance(b, c)) - vector_distance(a, c)) / 3;
}

/* An edge whose middle node is in `is_free`, which may be null, adds nothing to the perimeter. */
static Status measure(const Mesh *mesh, int boundary, const bool *is_free, BoundarySize *size,
                      Error *error) {
    static const int edges[4][3] = {{0, 1, 2}, {6, 7, 8}, {0, 3, 6}, {2, 5, 8}};
    bool *is_counted = NULL; /* by an edge's middle node */
    if (!ALLOCATE(is_counted, mesh->node_count)) {
        return ERROR_MEMORY(error);
    }
    *size = (BoundarySize){0};
    for (int face = 0; face < mesh->face_count; face++) {
        if (mesh->face_to_boundary[face] != boundary) {
            continue;
        }
        size->faces++;
        size->area += face_area(mesh, face);
        for (int e = 0; e < 4; e++) {
            /* An inner edge comes twice, and is taken off again. */
            const int middle = mesh_face_node(mesh, face, edges[e][1]);
            if (is_free && is_free[middle]) {
                continue;
            }
            const double length =
                regime_edge_length(mesh, mesh_face_node(mesh, face, edges[e][0]), middle,
                                   mesh_face_node(mesh, face, edges[e][2]));
            size->perimeter += is_counted[middle] ? -length : length;
            is_counted[middle] = !is_counted[middle];
        }
    }
    free(is_counted);
    return STATUS_OK;
}

Status regime_measure_boundary(const Mesh *mesh, int boundary, BoundarySize *size, Error *error) {
    return measure(mesh, boundary, NULL, size, error);
}

/* The nodes on symmetry planes and periodic boundaries, where the real duct goes on. */
static void mark_free_nodes(const Setup *setup, bool *is_free) {
    const Mesh *const mesh = setup->mesh;
    for (int face = 0; face < mesh->face_count; face++) {
        const int b = mesh->face_to_boundary[face];
        if (b >= 0 && (setup->gas_boundaries[b].type == BOUNDARY_SYMMETRY ||
                       setup->gas_boundaries[b].type == BOUNDARY_PERIODIC)) {
            for (int n = 0; n < HEX_SIDE_NODES; n++) {
                is_free[mesh_face_node(mesh, face, n)] = true;
            }
        }
    }
}

/* How far a boundary reaches along a vector. */
static double extent_along(const Mesh *mesh, int boundary, const double direction[3]) {
    double first = HUGE_VAL;
    double last = -HUGE_VAL;
    for (int face = 0; face < mesh->face_count; face++) {
        for (int n = 0; n < HEX_SIDE_NODES && mesh->face_to_boundary[face] == boundary; n++) {
            const double along =
                vector_dot(mesh->node_position[mesh_face_node(mesh, face, n)], direction);
            first = fmin(first, along);
            last = fmax(last, along);
        }
    }
    return (last - first) / vector_norm(direction);
}

/* m: the largest radius of a wall that turns. */
static double reach_from_axis(const Setup *setup, int b) {
    const Mesh *const mesh = setup->mesh;
    const GasBoundary *const boundary = &setup->gas_boundaries[b];
    double reach = 0;
    for (int face = 0; face < mesh->face_count; face++) {
        for (int n = 0; n < HEX_SIDE_NODES && mesh->face_to_boundary[face] == b; n++) {
            double arm[3];
            double velocity[3];
            vector_subtract(mesh->node_position[mesh_face_node(mesh, face, n)],
                            boundary->axis_point, arm);
            vector_cross(boundary->wall_spin, arm, velocity);
            reach = fmax(reach, vector_norm(velocity) / vector_norm(boundary->wall_spin));
        }
    }
    return reach;
}

static double wall_speed(const Setup *setup, int b) {
    const double spin = vector_norm(setup->gas_boundaries[b].wall_spin);
    return spin > 0 ? spin * reach_from_axis(setup, b)
                    : vector_norm(setup->gas_boundaries[b].wall_velocity);
}

/* A model of turbulence lifts the limits on the Reynolds number. */
static bool is_laminar(const FlowSettings *flow) {
    return (flow->model == FLOW_SOLVE || flow->model == FLOW_DEVELOPED) && !flow_is_turbulent(flow);
}

static double reynolds_of(const Setup *setup, int b, const BoundarySize *size,
                          double outlet_speed) {
    const GasBoundary *const boundary = &setup->gas_boundaries[b];
    const double viscosity = setup->gas.kinematic_viscosity;
    if (setup->flow.model == FLOW_STILL) {
        return NAN;
    }
    if (boundary->type == BOUNDARY_INLET || boundary->type == BOUNDARY_OUTLET) {
        const double speed =
            boundary->type == BOUNDARY_INLET ? boundary->inlet_speed : outlet_speed;
        /* An opening without a wall at its rim is no duct. */
        return speed > 0 && size->perimeter > 1e-6 * sqrt(size->area)
                   ? speed * (4 * size->area / size->perimeter) / viscosity
                   : (double)NAN;
    }
    if (vector_norm(boundary->wall_spin) > 0) {
        return wall_speed(setup, b) * 2 * reach_from_axis(setup, b) / viscosity;
    }
    const double speed = vector_norm(boundary->wall_velocity);
    return speed > 0 ? speed * extent_along(setup->mesh, b, boundary->wall_velocity) / viscosity
                     : (double)NAN;
}

static void judge(const Setup *setup, const BoundarySize *sizes, Regime *regime) {
    double worst = 1;
    for (int b = 0; b < setup->mesh->boundary_count; b++) {
        const GasBoundary *const boundary = &setup->gas_boundaries[b];
        const bool is_wall = boundary->type == BOUNDARY_WALL;
        const double limit = is_wall ? LAMINAR_CAVITY : LAMINAR_DUCT;
        const double by_gap = wall_speed(setup, b) * setup->mesh->volume /
                              (sizes[b].area * setup->gas.kinematic_viscosity);
        const double excess = regime->boundary_reynolds[b] / limit;
        if (excess > worst * (1 + 1e-9) && (!is_wall || by_gap > LAMINAR_GAP)) {
            worst = excess;
            snprintf(
                regime->warning, sizeof regime->warning,
                "The Reynolds number of boundary %.100s is %.0f. Above about %.0f such a flow "
                "is turbulent, but this run takes it as laminar, so its velocities, its mixing "
                "and the heat flow to walls are not those of the real apparatus. Check the "
                "speed and the mesh's unit, and set flow.turbulence = sst.",
                setup->mesh->boundary_name[b], regime->boundary_reynolds[b], limit);
        }
    }
}

/* A smooth stream that enters a duct stays laminar under a model of the small eddies alone. */
static void judge_large_eddies(const Setup *setup, Regime *regime) {
    bool has_walls = false;
    double reynolds = 0;
    for (int b = 0; b < setup->mesh->boundary_count; b++) {
        const BoundaryType type = setup->gas_boundaries[b].type;
        has_walls |= type == BOUNDARY_WALL;
        reynolds = fmax(reynolds, type == BOUNDARY_INLET ? regime->boundary_reynolds[b] : 0);
    }
    if (has_walls && reynolds > LAMINAR_DUCT) {
        snprintf(regime->warning, sizeof regime->warning,
                 "Gas enters at a Reynolds number of %.0f, but under flow.turbulence = vreman "
                 "inlets bring no eddies. Unless the flow makes its own, as a jet does, mixing and "
                 "the heat flow to walls are those of a laminar flow, which can be a fifth of the "
                 "real ones. For a duct, set flow.turbulence = sst.",
                 reynolds);
    }
}

/* Of an inlet's dry air, over that of the [gas] state; NaN if there is no such air. */
static double relative_density(const Gas *gas, const GasBoundary *inlet) {
    if (!inlet->has_temperature && !inlet->has_humidity) {
        return 1;
    }
    Gas own;
    Error cause;
    return air_create(gas->film, inlet->has_temperature ? inlet->temperature : gas->temperature,
                      inlet->has_humidity ? inlet->humidity : gas->humidity, gas->pressure, &own,
                      &cause) == STATUS_OK
               ? own.dry_density / gas->dry_density
               : (double)NAN;
}

static Status evaluate(const Setup *setup, bool *is_free, BoundarySize *sizes, Regime *regime,
                       Error *error) {
    mark_free_nodes(setup, is_free);
    const Gas *const gas = &setup->gas;
    double inflow = 0;
    double true_inflow = 0; /* with a variable density, each inlet has its own */
    double own_inflow = 0;  /* at the inlets' own densities */
    double air_flow = 0;
    double outlet_area = 0;
    for (int b = 0; b < setup->mesh->boundary_count; b++) {
        const GasBoundary *const boundary = &setup->gas_boundaries[b];
        if (boundary->type != BOUNDARY_WALL || wall_speed(setup, b) > 0) {
            TRY(measure(setup->mesh, b, is_free, &sizes[b], error));
        }
        if (boundary->type == BOUNDARY_INLET) {
            /* The solver's speed keeps the flow of dry air, to which the inlet adds its vapour. */
            const double flow = boundary->inlet_speed * sizes[b].area;
            const double humidity = boundary->has_humidity ? boundary->humidity : gas->humidity;
            inflow += flow;
            true_inflow +=
                setup->run.effects.density ? flow / gas_medium_inflow_weight(setup, b) : flow;
            own_inflow += flow / relative_density(gas, boundary);
            air_flow += gas->density * flow * ((1 + humidity) / (1 + gas->humidity));
        }
        outlet_area += boundary->type == BOUNDARY_OUTLET ? sizes[b].area : 0;
        /* Beside an open boundary, only the solved flow tells what an outlet gets. */
        outlet_area = boundary->type == BOUNDARY_OPEN ? (double)NAN : outlet_area;
    }
    for (int b = 0; b < setup->mesh->boundary_count; b++) {
        regime->boundary_reynolds[b] = reynolds_of(setup, b, &sizes[b], inflow / outlet_area);
        if (setup->gas_boundaries[b].type != BOUNDARY_OUTLET) {
            regime->reynolds = fmax(regime->reynolds, regime->boundary_reynolds[b]);
        }
    }
    double feed = 0;
    for (int i = 0; i < setup->injector_count; i++) {
        feed += setup->injectors[i].mass_flow;
    }
    regime->inlet_density = inflow > 0 ? inflow / own_inflow : (double)NAN;
    regime->air_flow = air_flow > 0 ? air_flow : (double)NAN;
    regime->feed_flow = feed > 0 ? feed : (double)NAN;
    regime->feed_loading = regime->feed_flow / regime->air_flow;
    regime->gas_residence_time = true_inflow > 0 ? setup->mesh->volume / true_inflow : (double)NAN;
    if (is_laminar(&setup->flow)) {
        judge(setup, sizes, regime);
    } else if (setup->flow.turbulence.model == TURBULENCE_VREMAN) {
        judge_large_eddies(setup, regime);
    }
    return STATUS_OK;
}

Status regime_evaluate(const Setup *setup, Regime *regime, Error *error) {
    *regime = (Regime){.reynolds = NAN};
    BoundarySize *sizes = NULL;
    bool *is_free = NULL;
    const Status status = ALLOCATE(regime->boundary_reynolds, setup->mesh->boundary_count) &&
                                  ALLOCATE(sizes, setup->mesh->boundary_count) &&
                                  ALLOCATE(is_free, setup->mesh->node_count)
                              ? evaluate(setup, is_free, sizes, regime, error)
                              : ERROR_MEMORY(error);
    free(sizes);
    free(is_free);
    return status;
}

void regime_warn(const Setup *setup, const Regime *regime, bool is_bed, Report *report) {
    if (regime->warning[0] && !is_bed) {
        report_warn(report, "%s", regime->warning);
    }
    if (fabs(regime->inlet_density - 1) > NOTABLE_DENSITY_CHANGE && !setup->run.effects.density &&
        setup->injector_count > 0) {
        report_warn(report,
                    "The air that enters has %.2f times the density of the [gas] state, which all "
                    "the gas has in this run. Its speeds are that many times the real ones, which "
                    "changes the particles' residence times and so their moisture. Give [gas] the "
                    "temperature and humidity of the main inlet.",
                    regime->inlet_density);
    }
}

void regime_release(Regime *regime) {
    free(regime->boundary_reynolds);
    regime->boundary_reynolds = NULL;
}
