#include "bdim/flow/projection/projection.h"

#include "base/memory.h"
#include "bdim/flow/projection/relaxation.h"
#include "bdim/flow/projection/transient.h"

/* A duct's walls stop its flow in about length^2 / (FRICTION viscosity). */
#define FRICTION 50.0
enum {
    MEAN_SAMPLES = 400
};

struct Projection {
    Momentum momentum;
    Transient *transient;
    Relaxation *relaxation; /* while a steady flow is sought with it */
    SteadyFlow flow;
};

static void write_velocity(const Projection *projection, const Quad *velocity) {
#pragma omp parallel for
    for (int n = 0; n < projection->momentum.problem->mesh->node_count; n++) {
        quad_store(velocity[n], projection->flow.velocity[n]);
    }
}

static const Quad *present_velocity(const Projection *projection) {
    return projection->transient ? transient_velocity(projection->transient)
                                 : relaxation_velocity(projection->relaxation);
}

static void note_floor(const Projection *projection) {
    if (projection->momentum.turbulence) {
        projection->flow.report->floored_share =
            turbulence_floored_share(projection->momentum.turbulence);
    }
}

static double take_limited_time(const Projection *projection) {
    Turbulence *const turbulence = projection->momentum.turbulence;
    return turbulence ? turbulence_take_limited_time(turbulence) : 0;
}

static Status start(const FlowProblem *problem, Conditions *conditions, const SteadyFlow *flow,
                    Projection *projection, Error *error) {
    projection->flow = *flow;
    TRY(momentum_initialise(problem, conditions, &flow->eddies, &projection->momentum, error));
    flow->report->guarded_elements = projection->momentum.condensed->guarded_count;
    flow->report->stage = 1;
    return STATUS_OK;
}

static Status refuse(const FlowProblem *problem, const Conditions *conditions,
                     const FlowReport *report, PseudoTimeEnd end, Error *error) {
    if (end == PSEUDO_TIME_ROUNDED) {
        return ERROR_FAILED(error,
                            "the flow cannot meet flow.tolerance = %g, since rounding errors keep "
                            "its residual at %.1e; raise flow.tolerance above that",
                            problem->settings.tolerance, report->residual);
    }
    if (end == PSEUDO_TIME_CUT_SHORT) {
        return ERROR_FAILED(
            error,
            "the flow did not converge in %d iterations: its residual is %.1e, above "
            "flow.tolerance = %g; raise flow.max_sweeps. If it has no steady state, set "
            "flow.averaging_time to take its time mean",
            report->iterations, report->residual, problem->settings.tolerance);
    }
    const double speed =
        conditions->speed > 0
            ? conditions->speed
            : sqrt(vector_norm(problem->settings.acceleration) * conditions->length);
    char example[64] = "";
    if (speed > 0) {
        snprintf(example, sizeof example, ", such as %.2g s", 20 * conditions->length / speed);
    }
    return ERROR_FAILED(error,
                        "the flow has no steady state on this mesh: after %d iterations each still "
                        "changes it by %.1e. Set flow.averaging_time to many of its periods%s, to "
                        "take its time mean, or flow.unsteady = yes to follow it in time. If it "
                        "should be steady, refine the mesh at inlets, walls and shear layers",
                        report->iterations, report->residual, example);
}

/* `drift` is the second half's mean less the first's. */
static void judge_mean(const Momentum *momentum, const Quad *mean, const Quad *drift,
                       FlowReport *report) {
    const double square = quad_sum(condensed_integral(momentum->condensed, mean, mean));
    const double change = quad_sum(condensed_integral(momentum->condensed, drift, drift));
    const double speed = sqrt(square / momentum->problem->mesh->volume);
    const double length = momentum->conditions->length;
    report->mean_drift = square > 0 ? sqrt(change / square) : 0;
    report->response_time =
        length / (speed + FRICTION * momentum->problem->kinematic_viscosity / length);
}

/* The mean of solenoidal fields is solenoidal. `pressure` is zeroed scratch for each element, and
 * then for each node, and `eddies` likewise for theirs. A turbulent flow goes on from `velocity`.
 */
static Status average(Projection *projection, Quad *velocity, Quad *pressure, double *eddies,
                      Error *error) {
    Momentum *const momentum = &projection->momentum;
    const FlowSettings *const settings = &momentum->problem->settings;
    const Mesh *const mesh = momentum->problem->mesh;
    FlowReport *const report = projection->flow.report;
    const double step = settings->averaging_time / MEAN_SAMPLES;
    Quad *const drift = pressure + mesh->element_count;
    const size_t eddy_count = momentum->turbulence ? EDDIES_FIELDS * (size_t)mesh->node_count : 0;
    TRY(transient_create(momentum, momentum->turbulence ? velocity : NULL, &projection->transient,
                         error));
    memset(velocity, 0, mesh->node_count * sizeof *velocity);
    report->is_time_mean = true;
    for (int k = 0; k < 2 * MEAN_SAMPLES; k++) {
        TRY(transient_advance(projection->transient, &(FlowLoads){0}, k * step, step, error));
        if (k >= MEAN_SAMPLES) {
            quad_add_scaled(mesh->node_count, 1.0 / MEAN_SAMPLES,
                            transient_velocity(projection->transient), velocity);
            quad_add_scaled(mesh->element_count, 1.0 / MEAN_SAMPLES, momentum->pressure, pressure);
            quad_add_scaled(mesh->node_count,
                            (2 * k < 3 * MEAN_SAMPLES ? -2.0 : 2.0) / MEAN_SAMPLES,
                            transient_velocity(projection->transient), drift);
            for (size_t i = 0; i < eddy_count; i++) {
                eddies[i] += projection->flow.eddies.viscosity[i] / MEAN_SAMPLES;
            }
        }
        report->stage = (k + 1.0) / (2 * MEAN_SAMPLES);
        if (settings->progress) {
            TRY(settings->progress(settings->progress_context, report, error));
        }
    }
    memcpy(momentum->pressure, pressure, mesh->element_count * sizeof *pressure);
    for (size_t i = 0; i < eddy_count; i++) {
        projection->flow.eddies.viscosity[i] = eddies[i];
    }
    judge_mean(momentum, velocity, drift, report);
    return momentum_finish(momentum, velocity, error);
}

static Status relax(Projection *projection, Quad *velocity, PseudoTimeEnd *end, Error *error) {
    const FlowProblem *const problem = projection->momentum.problem;
    const RelaxationGoal goal = {problem->settings.tolerance, problem->settings.max_iterations};
    Relaxation *relaxation = NULL;
    Status status =
        relaxation_create(&projection->momentum, projection->flow.report, &relaxation, error);
    if (status == STATUS_OK) {
        status = relaxation_run(relaxation, &(SteadyLoads){0}, &goal, end, error);
        memcpy(velocity, relaxation_velocity(relaxation),
               problem->mesh->node_count * sizeof *velocity);
    }
    relaxation_destroy(relaxation);
    return status;
}

/* `velocity` has room for a pressure, another velocity and the eddies behind it. */
static Status settle(Projection *projection, Quad *velocity, Error *error) {
    Momentum *const momentum = &projection->momentum;
    const FlowProblem *const problem = momentum->problem;
    FlowReport *const report = projection->flow.report;
    PseudoTimeEnd end;
    Quad *const pressure = velocity + problem->mesh->node_count;
    Quad *const eddies = pressure + problem->mesh->element_count + problem->mesh->node_count;
    TRY(momentum->turbulence ? relax(projection, velocity, &end, error)
                             : pseudo_time_solve(momentum, velocity, report, &end, error));
    if (end != PSEUDO_TIME_STEADY) {
        report->is_cut_short = end == PSEUDO_TIME_CUT_SHORT;
        TRY(problem->settings.averaging_time > 0 && end != PSEUDO_TIME_ROUNDED
                ? average(projection, velocity, pressure, (double *)eddies, error)
                : refuse(problem, momentum->conditions, report, end, error));
        transient_destroy(projection->transient);
        projection->transient = NULL;
    }
    report->roughness = momentum_roughness(momentum, velocity);
    take_limited_time(projection); /* of the steps towards the first flow */
    note_floor(projection);
    write_velocity(projection, velocity);
    return STATUS_OK;
}

/* With `goes_on`, the flow in time then starts from the steady one. */
static Status find_steady(Projection *projection, bool goes_on, Error *error) {
    const Mesh *const mesh = projection->momentum.problem->mesh;
    Quad *velocity = NULL;
    const size_t width = 2 + (projection->momentum.turbulence ? EDDIES_FIELDS / QUAD_LANES + 1 : 0);
    Status status = QUAD_ALLOCATE(velocity, width * mesh->node_count + mesh->element_count)
                        ? settle(projection, velocity, error)
                        : ERROR_MEMORY(error);
    if (status == STATUS_OK && goes_on) {
        status = transient_create(&projection->momentum, velocity, &projection->transient, error);
    }
    free(velocity);
    return status;
}

Status projection_solve_steady(const FlowProblem *problem, Conditions *conditions,
                               const SteadyFlow *flow, Error *error) {
    Projection projection = {0};
    Status status = start(problem, conditions, flow, &projection, error);
    status = status == STATUS_OK ? find_steady(&projection, false, error) : status;
    if (status == STATUS_OK) {
        continuity_nodal_pressure(&projection.momentum.continuity, projection.momentum.pressure, 1,
                                  flow->pressure);
    }
    transient_destroy(projection.transient);
    momentum_release(&projection.momentum);
    return status;
}

static Status fill(const FlowProblem *problem, Conditions *conditions, const SteadyFlow *flow,
                   Projection *projection, Error *error) {
    TRY(start(problem, conditions, flow, projection, error));
    const Turbulence *const turbulence = projection->momentum.turbulence;
    const bool is_driven = conditions->speed > 0 || problem->nodal_force ||
                           vector_norm(problem->settings.acceleration) > 0;
    if (problem->settles_later) {
        TRY(relaxation_create(&projection->momentum, flow->report, &projection->relaxation, error));
    } else if (problem->settings.unsteady ||
               (turbulence && !(turbulence->row->has_steady_state && is_driven))) {
        TRY(transient_create(&projection->momentum, NULL, &projection->transient, error));
    } else {
        TRY(find_steady(projection, true, error));
    }
    write_velocity(projection, present_velocity(projection));
    return STATUS_OK;
}

Status projection_create(const FlowProblem *problem, Conditions *conditions, const SteadyFlow *flow,
                         Projection **projection, Error *error) {
    const Status status = ALLOCATE(*projection, 1)
                              ? fill(problem, conditions, flow, *projection, error)
                              : ERROR_MEMORY(error);
    if (status != STATUS_OK) {
        projection_destroy(*projection);
        *projection = NULL;
    }
    return status;
}

void projection_destroy(Projection *projection) {
    if (projection) {
        transient_destroy(projection->transient);
        relaxation_destroy(projection->relaxation);
        momentum_release(&projection->momentum);
        free(projection);
    }
}

Status projection_advance(Projection *projection, const FlowLoads *loads, double time,
                          Error *error) {
    TRY(transient_advance(projection->transient, loads ? loads : &(FlowLoads){0}, time,
                          projection->momentum.problem->time_step, error));
    write_velocity(projection, transient_velocity(projection->transient));
    FlowReport *const report = projection->flow.report;
    const long long made = transient_sub_steps(projection->transient) - report->sub_steps;
    report->sub_steps += made;
    report->iterations = (int)fmin(report->iterations + (double)made, ARCHIVE_MOST_INT);
    report->factorisations += report->factorisations == 0;
    report->limited_time += take_limited_time(projection);
    note_floor(projection);
    return STATUS_OK;
}

Status projection_settle(Projection *projection, const SteadyLoads *loads, double tolerance,
                         int most_iterations, Error *error) {
    PseudoTimeEnd end;
    TRY(relaxation_run(projection->relaxation, loads, &(RelaxationGoal){tolerance, most_iterations},
                       &end, error));
    write_velocity(projection, present_velocity(projection));
    note_floor(projection);
    return STATUS_OK;
}

void projection_write_pressure(const Projection *projection) {
    continuity_nodal_pressure(&projection->momentum.continuity, projection->momentum.pressure,
                              projection->momentum.problem->density, projection->flow.pressure);
}

double projection_roughness(const Projection *projection) {
    return momentum_roughness(&projection->momentum, present_velocity(projection));
}

double projection_reynolds(const Projection *projection) {
    const Momentum *const momentum = &projection->momentum;
    return momentum_root_mean_square(momentum, present_velocity(projection)) *
           momentum->conditions->length / momentum->problem->kinematic_viscosity;
}

FlowMomentum projection_balance(const Projection *projection) {
    return projection->transient ? transient_balance(projection->transient) : (FlowMomentum){0};
}

IsotropicFigures projection_isotropic(const Projection *projection) {
    return projection->transient ? transient_isotropic(projection->transient)
                                 : (IsotropicFigures){0};
}

const Condensed *projection_condensed(const Projection *projection) {
    return projection->momentum.condensed;
}

void projection_archive(Projection *projection, Archive *archive) {
    archive_enter(archive, "projection");
    if (projection->transient) {
        transient_archive(projection->transient, archive);
    } else {
        relaxation_archive(projection->relaxation, archive);
    }
    archive_leave(archive);
}
