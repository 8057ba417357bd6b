/* The unknowns are k and w = ln omega, as two lanes. With D the diffusivity of omega,
 *
 *     Dw/Dt = source / omega + D |grad w|^2 + div(D grad w) / rho.
 *
 * A step finds what is left of both equations, and the change that this calls for in an upwind
 * likeness with implicit sinks. In time that is a linearised backward Euler step. A steady state
 * depends on neither the likeness nor the step. */
#include "bdim/flow/turbulence/sst.h"

#include "base/memory.h"
#include "bdim/condensed/backflow.h"
#include "bdim/condensed/upwind.h"
#include "bdim/flow/turbulence/fronts.h"
#include "bdim/flow/turbulence/inflow.h"
#include "bdim/flow/turbulence/sst_terms.h"
#include "bdim/flow/turbulence/wall_distance.h"

/* The floors of k and omega, over those of the ambient gas. */
#define LEAST_ENERGY 1e-8
#define LEAST_FREQUENCY 1e-5
/* In a step, k keeps at least this share, and ln omega changes by no more than the second. */
#define LEAST_KEPT 0.1
#define GREATEST_CHANGE 1.0
/* Of the first guess of a steady solve: the mixing length over the hydraulic diameter, and over the
 * distance from the wall. */
#define GUESSED_LENGTH 0.07
/* As in shape.c, beside an almost flat corner. */
#define LEAST_JACOBIAN 0.1

/* The lanes of `squares`. */
enum {
    STRAIN,
    VORTICITY,
    BOTH_GRADIENTS,
    FREQUENCY_GRADIENT,
};

typedef struct {
    Freedom *freedom;
    Upwind *upwind;
    FlowScales scales;
    Inflow ambient;
    double *distance, *limiter; /* [node_count]: m, and the strain times F2 */
    double *inlet_length;       /* m, [boundary_count] */
    Quad *steepening;           /* [27 element_count]: see wall_distance_steepen */
    Intake *intakes;
    Quad *by_boundary; /* scratch */
    /* [node_count], parts of one array */
    Quad *value, *squares, *diffusivity, *gain, *diagonal, *part, *flux;
} Sst;

static int node_count(const Turbulence *turbulence) {
    return turbulence->problem->mesh->node_count;
}

static Quad lanes_of(Inflow inflow) {
    return (Quad){inflow.energy, log(inflow.frequency)};
}

static void destroy(void *own) {
    Sst *const sst = own;
    upwind_destroy(sst->upwind);
    freedom_destroy(sst->freedom);
    free(sst->distance);
    free(sst->steepening);
    free(sst->limiter);
    free(sst->inlet_length);
    free(sst->intakes);
    free(sst->by_boundary);
    free(sst->value);
    free(sst);
}

static bool allocate(const Mesh *mesh, Sst *sst) {
    Quad **const parts[] = {&sst->squares,  &sst->diffusivity, &sst->gain,
                            &sst->diagonal, &sst->part,        &sst->flux};
    const size_t count = (size_t)mesh->node_count;
    if (!ALLOCATE(sst->distance, count) || !ALLOCATE(sst->limiter, count) ||
        !ALLOCATE(sst->inlet_length, mesh->boundary_count) ||
        !QUAD_ALLOCATE(sst->steepening, (size_t)HEX_NODES * mesh->element_count) ||
        !ALLOCATE(sst->intakes, mesh->boundary_count) ||
        !QUAD_ALLOCATE(sst->by_boundary, mesh->boundary_count) ||
        !QUAD_ALLOCATE(sst->value, (1 + COUNT_OF(parts)) * count)) {
        return false;
    }
    for (int k = 0; k < COUNT_OF(parts); k++) {
        *parts[k] = sst->value + (k + 1) * count;
    }
    return true;
}

static Status create(Turbulence *turbulence, const int *across, Error *error) {
    const FlowProblem *const problem = turbulence->problem;
    Sst *sst = NULL;
    if (!ALLOCATE(sst, 1)) {
        return ERROR_MEMORY(error);
    }
    turbulence->own = sst;
    if (!allocate(problem->mesh, sst)) {
        return ERROR_MEMORY(error);
    }
    sst->scales = inflow_scales(problem, turbulence->conditions);
    sst->ambient = inflow_ambient(problem, &sst->scales);
    turbulence->least_energy = LEAST_ENERGY * sst->ambient.energy;
    TRY(freedom_create(turbulence->freedom->condensed, false, across, &sst->freedom, error));
    for (int b = 0; b < problem->mesh->boundary_count; b++) {
        const BoundaryType type = problem->boundaries[b].type;
        if (type == BOUNDARY_WALL || type == BOUNDARY_INLET) {
            freedom_fix(sst->freedom, b, SST_ENERGY);
            freedom_fix(sst->freedom, b, SST_FREQUENCY);
        }
        sst->intakes[b] = (Intake){quad_all(boundary_is_opening(type)), lanes_of(sst->ambient)};
    }
    freedom_finish(sst->freedom);
    TRY(upwind_create(sst->freedom, 0, &sst->upwind, error));
    TRY(inflow_find_lengths(problem, sst->inlet_length, error));
    TRY(wall_distance_find(turbulence, sst->distance, error));
    for (int e = 0; e < problem->mesh->element_count; e++) {
        wall_distance_steepen(sst->distance, problem->mesh->element_to_node[e],
                              &sst->steepening[(size_t)HEX_NODES * e]);
    }
    return STATUS_OK;
}

/* A steady solve starts from ample turbulence, which damps its first iterations. */
static void start(Turbulence *turbulence, bool is_steady) {
    const Sst *const sst = turbulence->own;
    const Conditions *const conditions = turbulence->conditions;
    const double length = fmin(conditions->length, sst->scales.length);
    const double energy = fmax(inflow_of_inlet(&(GasBoundary){0}, length, sst->scales.speed).energy,
                               vector_norm(turbulence->problem->settings.acceleration) * length);
    for (int n = 0; n < node_count(turbulence); n++) {
        const double distance = sst->distance[n];
        const Inflow first =
            is_steady ? (Inflow){energy, sst_frequency(energy, fmin(GUESSED_LENGTH * length,
                                                                    WALL_LAW_KARMAN * distance))}
                      : sst->ambient;
        const double viscous =
            isfinite(distance)
                ? wall_law(0, distance, turbulence->problem->kinematic_viscosity).frequency
                : 0;
        turbulence->eddies.energy[n] = first.energy;
        turbulence->eddies.frequency[n] = fmax(first.frequency, viscous);
    }
}

/* The rim of an inlet has the inlet's k, and the greater of its omega and the wall's. `part` comes
 * with k and omega, whose means come back in by outlets. */
static void set_boundaries(const Turbulence *turbulence, const TurbulenceStep *step) {
    const Sst *const sst = turbulence->own;
    const Condensed *const condensed = sst->freedom->condensed;
    const GasBoundary *const boundaries = turbulence->problem->boundaries;
    const SlipWalls *const walls = &turbulence->walls;
    Quad *const sums = sst->by_boundary;
    for (int k = 0; k < walls->count; k++) {
        const WallLaw *const law = &walls->nodes[k].law;
        sst->value[walls->nodes[k].node] = lanes_of((Inflow){law->energy, law->frequency});
    }
    memset(sums, 0, condensed->mesh->boundary_count * sizeof *sums);
    for (int k = 0; k < condensed->own_outer_count; k++) {
        const OuterNode *const outer = &condensed->outer[k];
        if (boundaries[outer->boundary].type == BOUNDARY_INLET) {
            const Quad velocity = step->velocity[outer->node];
            sums[outer->boundary] += outer->area * (Quad){1, sqrt(quad_sum(velocity * velocity))};
        }
    }
    RANKS_REDUCE(mesh_ranks(condensed->mesh), RANKS_SUM, sums, condensed->mesh->boundary_count);
    for (int b = 0; b < condensed->mesh->boundary_count; b++) {
        sums[b] = lanes_of(sums[b][1] > 0 ? inflow_of_inlet(&boundaries[b], sst->inlet_length[b],
                                                            sums[b][1] / sums[b][0])
                                          : sst->ambient);
    }
    for (int k = 0; k < condensed->outer_count; k++) {
        const OuterNode *const outer = &condensed->outer[k];
        if (boundaries[outer->boundary].type == BOUNDARY_INLET) {
            const int n = freedom_original(sst->freedom, outer->node);
            sst->value[n] = walls->node_to_wall[n] < 0
                                ? sums[outer->boundary]
                                : quad_max(sst->value[n], sums[outer->boundary]);
        }
    }
    freedom_copy(sst->freedom, sst->value);
    for (int b = 0; b < condensed->mesh->boundary_count; b++) {
        if (boundaries[b].type == BOUNDARY_OUTLET) {
            const Quad mean = backflow_mean(condensed, step->velocity, sst->part, b);
            sst->intakes[b].inflow = lanes_of((Inflow){mean[SST_ENERGY], mean[SST_FREQUENCY]});
        }
    }
}

/* Each node's mass times its squares. Squares need no turning on periodic and symmetry planes, and
 * let a kink of the velocity make the turbulence that smooths it. */
SIMD_KERNEL static void square_element(const Sst *sst, const Quad *velocity, int element) {
    const Condensed *const condensed = sst->freedom->condensed;
    const CondensedShape *const shape = condensed_shape(condensed, element);
    const int *const node = condensed->mesh->element_to_node[element];
    Quad moving[HEX_NODES]; /* the velocity and k */
    Quad placed[HEX_NODES]; /* the position and w */
    Quad slope[3][HEX_NODES];
    Quad tangent[3][HEX_NODES];
    for (int n = 0; n < HEX_NODES; n++) {
        moving[n] = velocity[node[n]];
        moving[n][3] = sst->value[node[n]][SST_ENERGY];
        placed[n] = quad_of(condensed->mesh->node_position[node[n]]);
        placed[n][3] = sst->value[node[n]][SST_FREQUENCY];
    }
    tensor_slopes(moving, slope);
    tensor_slopes(placed, tangent);
    for (int n = 0; n < HEX_NODES; n++) {
        const Quad steepening = sst->steepening[(size_t)HEX_NODES * element + n];
        const Quad area[3] = {quad_cross(tangent[1][n], tangent[2][n]),
                              quad_cross(tangent[2][n], tangent[0][n]),
                              quad_cross(tangent[0][n], tangent[1][n])};
        const double least = LEAST_JACOBIAN * shape->volume / 8;
        const double own = quad_sum(area[0] * tangent[0][n]);
        const double jacobian = own > least ? own : least;
        /* All times the jacobian. */
        const Quad rise = quad_transform(
            area, steepening * (Quad){tangent[0][n][3], tangent[1][n][3], tangent[2][n][3]});
        Quad g[3]; /* [c]: d/dx[c] */
        for (int c = 0; c < 3; c++) {
            const Quad by = steepening * (Quad){area[0][c], area[1][c], area[2][c]};
            g[c] = by[0] * slope[0][n] + by[1] * slope[1][n] + by[2] * slope[2][n];
        }
        const Quad stretch = {g[0][0], g[1][1], g[2][2]};
        const Quad above = {g[1][2], g[2][0], g[0][1]};
        const Quad below = {g[2][1], g[0][2], g[1][0]};
        condensed_slots(condensed, element)[n] =
            shape->mass[n] / (jacobian * jacobian) *
            (Quad){quad_sum(2 * stretch * stretch + (above + below) * (above + below)),
                   quad_sum((above - below) * (above - below)),
                   quad_sum(rise * (Quad){g[0][3], g[1][3], g[2][3]}), quad_sum(rise * rise)};
    }
}

/* Sets the diffusivities, the sources as `gain`, and the sinks and the storage as `diagonal`. In a
 * steady solve the production of k counts there too, since it falls as k rises under a given
 * stress. */
static void find_terms(const Turbulence *turbulence, const TurbulenceStep *step) {
    const Sst *const sst = turbulence->own;
    const Condensed *const condensed = sst->freedom->condensed;
#pragma omp parallel for
    for (int e = 0; e < mesh_own_elements(condensed->mesh); e++) {
        square_element(sst, step->velocity, e);
    }
    condensed_assemble(condensed, sst->squares);
    freedom_join_coefficients(sst->freedom, sst->squares);
#pragma omp parallel for
    for (int n = 0; n < node_count(turbulence); n++) {
        const Quad squares = sst->squares[n] / sst->freedom->volume[n];
        const double frequency = exp(sst->value[n][SST_FREQUENCY]);
        const SstPoint point = {.energy = sst->value[n][SST_ENERGY],
                                .frequency = frequency,
                                .distance = sst->distance[n],
                                .viscosity = turbulence_gas_viscosity(turbulence, step, n),
                                .strain = sqrt(squares[STRAIN]),
                                .vorticity = sqrt(squares[VORTICITY]),
                                .gradients = frequency * squares[BOTH_GRADIENTS],
                                .corrects_rotation =
                                    turbulence->problem->settings.turbulence.corrects_rotation};
        const SstTerms terms = sst_terms(&point);
        const double density = step->density ? step->density[n][0] : 1;
        const double mass = density * sst->freedom->volume[n];
        const double steepness = terms.diffusivity[SST_FREQUENCY] * squares[FREQUENCY_GRADIENT];
        const double rate = step->rate ? step->rate[n] : 1 / step->duration;
        sst->limiter[n] = point.strain * terms.limiter_share;
        sst->flux[n] = density * step->velocity[n];
        sst->diffusivity[n] =
            density * (Quad){terms.diffusivity[SST_ENERGY], terms.diffusivity[SST_FREQUENCY]};
        sst->gain[n] = mass * (Quad){terms.source[SST_ENERGY],
                                     terms.source[SST_FREQUENCY] / frequency + steepness};
        sst->diagonal[n] =
            mass * (rate + (Quad){EDDIES_DECAY * frequency + (step->rate ? terms.growth : 0),
                                  terms.stiffness + steepness});
    }
}

static void take_step(const Turbulence *turbulence) {
    const Sst *const sst = turbulence->own;
    const int count = node_count(turbulence);
    const Convection convection = {
        .velocity = sst->flux, .intakes = sst->intakes, .is_advective = true};
    const Diffusivity diffusivity = {.nodal = sst->diffusivity, .is_steep = true};
    convection_apply(sst->freedom, &convection, sst->value, sst->part, sst->by_boundary);
    quad_add_scaled(count, -1, sst->part, sst->gain);
    fronts_apply(sst->freedom,
                 &(Fronts){sst->value, sst->flux, sst->diffusivity, sst->ambient.energy},
                 sst->part);
#pragma omp parallel for
    for (int n = 0; n < count; n++) {
        sst->gain[n] -= sst->part[n] * (Quad){1, 1};
        sst->diagonal[n][SST_FREQUENCY] +=
            sst->part[n][2] + sst->part[n][3] * exp(-sst->value[n][SST_FREQUENCY]);
    }
    diffusion_apply(sst->freedom, &diffusivity, sst->value, sst->part);
#pragma omp parallel for
    for (int n = 0; n < count; n++) {
        sst->gain[n] -= sst->part[n];
        /* A loss that would take more than there is counts as a sink (Patankar, 1980). */
        const double energy = sst->value[n][SST_ENERGY] + turbulence->least_energy;
        sst->diagonal[n][SST_ENERGY] =
            fmax(sst->diagonal[n][SST_ENERGY], -sst->gain[n][SST_ENERGY] / energy);
    }
    Convection likeness = convection;
    likeness.extra_penalty = 1; /* for the fronts */
    upwind_prepare_varying(sst->upwind, &likeness, sst->diffusivity, sst->diagonal);
    upwind_solve(sst->upwind, sst->gain, sst->part);
    const double least_frequency = log(LEAST_FREQUENCY * sst->ambient.frequency);
#pragma omp parallel for
    for (int n = 0; n < count; n++) {
        const Quad before = sst->value[n];
        const Quad least = {fmax(LEAST_KEPT * before[SST_ENERGY], turbulence->least_energy),
                            fmax(before[SST_FREQUENCY] - GREATEST_CHANGE, least_frequency)};
        Quad change = sst->part[n];
        change[SST_FREQUENCY] = fmin(change[SST_FREQUENCY], GREATEST_CHANGE);
        sst->value[n] = quad_max(least, before + change);
    }
}

/* m3 of the rank's own, in which the bounds on the change `part` have held the step back. */
static double limited_volume(const Turbulence *turbulence) {
    const Sst *const sst = turbulence->own;
    const Condensed *const condensed = sst->freedom->condensed;
    double volume = 0;
    for (int n = 0; n < mesh_own_nodes(condensed->mesh); n++) {
        const double kept = LEAST_KEPT * turbulence->eddies.energy[n];
        const bool is_limited = fabs(sst->part[n][SST_FREQUENCY]) > GREATEST_CHANGE ||
                                (kept > turbulence->least_energy &&
                                 turbulence->eddies.energy[n] + sst->part[n][SST_ENERGY] < kept);
        volume += is_limited ? condensed->node_volume[n] : 0;
    }
    return volume;
}

static void advance(Turbulence *turbulence, const TurbulenceStep *step) {
    const Sst *const sst = turbulence->own;
    const Eddies *const eddies = &turbulence->eddies;
#pragma omp parallel for
    for (int n = 0; n < node_count(turbulence); n++) {
        sst->part[n] = (Quad){eddies->energy[n], eddies->frequency[n]};
        sst->value[n] = lanes_of((Inflow){eddies->energy[n], eddies->frequency[n]});
    }
    set_boundaries(turbulence, step);
    find_terms(turbulence, step);
    if (step->rate || step->duration > 0) {
        take_step(turbulence);
        turbulence->limited += step->rate ? 0 : step->duration * limited_volume(turbulence);
    }
#pragma omp parallel for
    for (int n = 0; n < node_count(turbulence); n++) {
        const double energy = eddies->energy[n] = sst->value[n][SST_ENERGY];
        const double frequency = eddies->frequency[n] = exp(sst->value[n][SST_FREQUENCY]);
        eddies->dissipation[n] = EDDIES_DECAY * energy * frequency;
        eddies->viscosity[n] = sst_viscosity(energy, frequency, sst->limiter[n]);
    }
}

const TurbulenceRow SST_ROW = {.has_steady_state = true,
                               .create = create,
                               .destroy = destroy,
                               .start = start,
                               .advance = advance};
