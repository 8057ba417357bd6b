#include "bdim/flow/flow.h"

#include "base/memory.h"
#include "base/vector.h"
#include "bdim/flow/cache.h"
#include "bdim/flow/choice.h"
#include "bdim/flow/duct.h"
#include "bdim/flow/import/import.h"
#include "bdim/flow/measures.h"
#include "bdim/flow/projection/projection.h"
#include "bdim/flow/turbulence/forcing.h"
#include "bdim/flow/turbulence/turbulence.h"
#include "bdim/flow/turbulence/wall_figures.h"
#include "bdim/flow/vorticity/steady.h"
#include "bdim/flow/vorticity/unsteady.h"
#include "bdim/mesh/part_archive.h"

/* Gas that only its loads move counts as still below this Reynolds number. */
#define STIRRED_REYNOLDS 10.0

struct Flow {
    FlowProblem problem; /* with the defaults filled in */
    Conditions conditions;
    Unsteady *unsteady; /* one of these two, unless it is frozen */
    Projection *projection;
    double time; /* s */
    double (*velocity)[3];
    double *pressure;
    Eddies eddies;      /* all null in a laminar flow */
    WallFigures *walls; /* [boundary_count], likewise */
    FlowReport report;
};

const char *flow_method_name(int method) {
    static const char *const names[] = {[FLOW_METHOD_AUTO] = "auto",
                                        [FLOW_METHOD_VORTICITY] = "vorticity",
                                        [FLOW_METHOD_PROJECTION] = "projection"};
    return method < COUNT_OF(names) ? names[method] : NULL;
}

static Status check_still(const FlowProblem *problem, Error *error) {
    for (int b = 0; b < problem->mesh->boundary_count; b++) {
        const GasBoundary *const boundary = &problem->boundaries[b];
        const bool inlet = boundary->type == BOUNDARY_INLET;
        if (inlet ||
            (boundary->type == BOUNDARY_WALL && vector_norm(boundary->wall_velocity) != 0)) {
            return ERROR_INPUT(error,
                               "flow.model = still has no moving gas, but boundary %s is %s; use "
                               "flow.model = solve",
                               problem->mesh->boundary_name[b],
                               inlet ? "an inlet" : "a wall with a velocity");
        }
    }
    return STATUS_OK;
}

static Status check_developed(const FlowProblem *problem, Error *error) {
    for (int b = 0; b < problem->mesh->boundary_count; b++) {
        const GasBoundary *const boundary = &problem->boundaries[b];
        if (boundary->type == BOUNDARY_OPEN || boundary->type == BOUNDARY_PERIODIC ||
            boundary->swirl_angle != 0 || vector_norm(boundary->wall_spin) > 0) {
            return ERROR_INPUT(
                error,
                "flow.model = developed is the flow of a plain duct, but boundary %s "
                "is open, periodic or turns the gas; use flow.model = solve",
                problem->mesh->boundary_name[b]);
        }
    }
    return duct_check(problem, error);
}

static Status check_settings(const FlowProblem *problem, Error *error) {
    const FlowSettings *const settings = &problem->settings;
    if (!(problem->kinematic_viscosity > 0 && isfinite(problem->kinematic_viscosity))) {
        return ERROR_INPUT(error, "gas.kinematic_viscosity must be positive, not %g m2/s",
                           problem->kinematic_viscosity);
    }
    if (!(settings->tolerance >= 0 && settings->mass_tolerance >= 0 &&
          settings->max_iterations >= 0)) {
        return ERROR_INPUT(error,
                           "flow.tolerance (%g), flow.mass_tolerance (%g) and flow.max_sweeps (%d) "
                           "must not be negative",
                           settings->tolerance, settings->mass_tolerance, settings->max_iterations);
    }
    if ((settings->unsteady || problem->takes_loads) && !(problem->time_step > 0)) {
        return ERROR_INPUT(error, "flow.unsteady = yes needs a run in time, with run.time_step");
    }
    return turbulence_check(problem, error);
}

Status flow_method(const FlowProblem *problem, FlowMethod *method, Error *error) {
    TRY(check_settings(problem, error));
    Conditions conditions;
    Status status = conditions_initialise(problem, &conditions, error);
    status = status == STATUS_OK ? forcing_check(problem, &conditions, error) : status;
    if (status == STATUS_OK) {
        status = choice_make(problem, &conditions, method, error);
    }
    conditions_release(&conditions);
    return status;
}

Status flow_check(const FlowProblem *problem, Error *error) {
    const bool is_imported = problem->settings.model == FLOW_IMPORTED;
    if (is_imported || problem->settings.import.file) {
        TRY(import_check(problem, error));
    }
    if (problem->settings.model == FLOW_SOLVE) {
        FlowMethod method;
        return flow_method(problem, &method, error);
    }
    if (problem->takes_loads || problem->settles_later) {
        return ERROR_INPUT(error, "a gas that feels forces needs flow.model = solve");
    }
    if (vector_norm(problem->settings.acceleration) > 0) {
        return ERROR_INPUT(error, "flow.acceleration needs flow.model = solve");
    }
    if (problem->settings.turbulence.model != TURBULENCE_NONE) {
        return ERROR_INPUT(error, "flow.turbulence needs flow.model = solve");
    }
    if (isotropic_is_on(&problem->settings.isotropic)) {
        return ERROR_INPUT(error, "forced or decaying turbulence needs flow.model = solve");
    }
    if (problem->settings.unsteady) {
        return ERROR_INPUT(error, "flow.unsteady = yes needs flow.model = solve");
    }
    if (is_imported) {
        return STATUS_OK;
    }
    return problem->settings.model == FLOW_STILL ? check_still(problem, error)
                                                 : check_developed(problem, error);
}

/* A small residual says that the equations are met, not that the mesh resolves them. */
static Status check_mass(const Flow *flow, Error *error) {
    if (!(flow->report.mass_defect <= flow->problem.settings.mass_tolerance)) {
        return ERROR_FAILED(error,
                            "the flow did not converge in its mass balance: the defect is %.2g, "
                            "above flow.mass_tolerance = %g, so the mesh does not resolve it; "
                            "refine the mesh at inlets, corners and walls",
                            flow->report.mass_defect, flow->problem.settings.mass_tolerance);
    }
    return STATUS_OK;
}

static void fill_in_defaults(FlowProblem *problem) {
    FlowSettings *const settings = &problem->settings;
    /* A saved flow is that of a whole mesh. */
    settings->cache_folder = problem->mesh->part ? NULL : settings->cache_folder;
    problem->density = problem->density > 0 ? problem->density : 1;
    settings->tolerance = settings->tolerance > 0 ? settings->tolerance : FLOW_DEFAULT_TOLERANCE;
    settings->mass_tolerance =
        settings->mass_tolerance > 0 ? settings->mass_tolerance : FLOW_DEFAULT_MASS_TOLERANCE;
    settings->pressure_tolerance = settings->pressure_tolerance > 0
                                       ? settings->pressure_tolerance
                                       : FLOW_DEFAULT_PRESSURE_TOLERANCE;
    settings->max_iterations =
        settings->max_iterations > 0 ? settings->max_iterations : FLOW_DEFAULT_ITERATIONS;
}

static void note_backflow(Flow *flow) {
    measures_note_backflow(&flow->problem, flow_velocity(flow), &flow->report);
}

/* Where the choice is free, projection takes over a flow that velocity-vorticity does not find, or
 * that enters by an outlet. */
static Status solve_steady(Flow *flow, SteadyFlow *steady, Error *error) {
    const FlowProblem *const problem = &flow->problem;
    if (flow->report.method == FLOW_METHOD_VORTICITY) {
        Status status =
            steady_solve(problem, &flow->conditions, flow->velocity, &flow->report, error);
        flow->report.method = FLOW_METHOD_VORTICITY;
        if (problem->settings.method == FLOW_METHOD_VORTICITY) {
            return status;
        }
        status = status == STATUS_OK ? check_mass(flow, error) : status;
        note_backflow(flow);
        if (status == STATUS_OK && flow->report.backflow <= FLOW_NOTABLE_BACKFLOW) {
            return STATUS_OK;
        }
        flow->report = (FlowReport){.method = FLOW_METHOD_PROJECTION};
    }
    return projection_solve_steady(problem, &flow->conditions, steady, error);
}

static Status solve(Flow *flow, Error *error) {
    const FlowProblem *const problem = &flow->problem;
    const FlowSettings *const settings = &problem->settings;
    fill_in_defaults(&flow->problem);
    TRY(conditions_initialise(problem, &flow->conditions, error));
    TRY(choice_make(problem, &flow->conditions, &flow->report.method, error));
    if (!ALLOCATE(flow->pressure, problem->mesh->node_count)) {
        return ERROR_MEMORY(error);
    }
    SteadyFlow steady = {flow->velocity, flow->pressure, &flow->report, flow->eddies};
    if (!choice_is_driven(problem, &flow->conditions)) {
        return STATUS_OK;
    }
    if (settings->unsteady && flow->report.method == FLOW_METHOD_VORTICITY) {
        return unsteady_create(problem, &flow->conditions, flow->velocity, &flow->unsteady, error);
    }
    if (settings->unsteady || problem->takes_loads || problem->settles_later) {
        return projection_create(problem, &flow->conditions, &steady, &flow->projection, error);
    }
    const FlowMethod first = flow->report.method;
    if (!cache_load(problem, &flow->conditions, first, &steady)) {
        TRY(solve_steady(flow, &steady, error));
        flow->report.unsaved =
            settings->cache_folder && !cache_save(problem, &flow->conditions, first, &steady);
    }
    /* So far it is over the density, so that a saved flow serves any. */
    for (int node = 0; node < problem->mesh->node_count; node++) {
        flow->pressure[node] *= problem->density;
    }
    note_backflow(flow);
    return check_mass(flow, error);
}

static Status fill(const FlowProblem *problem, Flow *flow, Error *error) {
    TRY(flow_check(problem, error));
    flow->problem = *problem;
    if (!ALLOCATE(flow->velocity, problem->mesh->node_count) ||
        (flow_is_turbulent(&problem->settings) &&
         !(eddies_allocate(problem->mesh->node_count, &flow->eddies) &&
           ALLOCATE(flow->walls, problem->mesh->boundary_count)))) {
        return ERROR_MEMORY(error);
    }
    if (problem->settings.model == FLOW_IMPORTED) {
        TRY(import_flow(problem, flow->velocity, &flow->eddies, &flow->report.import, error));
        note_backflow(flow);
    }
    if (problem->settings.model == FLOW_DEVELOPED) {
        return duct_velocity(problem, flow->velocity, error);
    }
    return problem->settings.model == FLOW_SOLVE ? solve(flow, error) : STATUS_OK;
}

Status flow_create(const FlowProblem *problem, Flow **flow, Error *error) {
    const Status status = ALLOCATE(*flow, 1) ? fill(problem, *flow, error) : ERROR_MEMORY(error);
    if (status != STATUS_OK) {
        flow_destroy(*flow);
        *flow = NULL;
    }
    return status;
}

void flow_destroy(Flow *flow) {
    if (flow) {
        unsteady_destroy(flow->unsteady);
        projection_destroy(flow->projection);
        conditions_release(&flow->conditions);
        free(flow->eddies.viscosity);
        free(flow->walls);
        free(flow->pressure);
        free(flow->velocity);
        free(flow);
    }
}

bool flow_is_frozen(const Flow *flow) {
    return !flow->unsteady && (!flow->projection || flow->problem.settles_later);
}

Status flow_advance(Flow *flow, Error *error) {
    return flow_advance_loaded(flow, NULL, error);
}

Status flow_advance_loaded(Flow *flow, const FlowLoads *loads, Error *error) {
    if (loads && !flow->problem.takes_loads) {
        return ERROR_FAILED(error, "this flow was not set up to take loads");
    }
    if (flow_is_frozen(flow)) {
        return STATUS_OK;
    }
    TRY(flow->projection ? projection_advance(flow->projection, loads, flow->time, error)
                         : unsteady_advance(flow->unsteady, flow->velocity, &flow->report, error));
    note_backflow(flow);
    /* A sudden start makes layers that no mesh resolves, until they have spread or been swept off.
     */
    const double length = flow->conditions.length;
    flow->time += flow->problem.time_step;
    const bool started = flow->time * flow->conditions.speed >= length ||
                         sqrt(flow->time * flow->problem.kinematic_viscosity) >= length / 10;
    return started ? check_mass(flow, error) : STATUS_OK;
}

Status flow_settle(Flow *flow, const SteadyLoads *loads, double tolerance, int most_iterations,
                   Error *error) {
    if (!flow->problem.settles_later || !flow->projection) {
        return ERROR_FAILED(error, "this flow was not set up to settle later");
    }
    TRY(projection_settle(flow->projection, loads, tolerance, most_iterations, error));
    flow->report.backflow = 0;
    note_backflow(flow);
    return STATUS_OK;
}

const double (*flow_velocity(const Flow *flow))[3] {
    return (const double(*)[3])flow->velocity;
}

const Eddies *flow_eddies(const Flow *flow) {
    return flow->eddies.viscosity ? &flow->eddies : NULL;
}

const double *flow_pressure(Flow *flow) {
    if (flow->projection) {
        projection_write_pressure(flow->projection);
    }
    return flow->report.method == FLOW_METHOD_PROJECTION ? flow->pressure : NULL;
}

FlowMomentum flow_momentum(const Flow *flow) {
    return flow->projection ? projection_balance(flow->projection) : (FlowMomentum){0};
}

const Condensed *flow_condensed(const Flow *flow) {
    return flow->projection ? projection_condensed(flow->projection) : NULL;
}

IsotropicFigures flow_isotropic(const Flow *flow) {
    return flow->projection ? projection_isotropic(flow->projection) : (IsotropicFigures){0};
}

FlowReport flow_report(const Flow *flow) {
    FlowReport report = flow->report;
    measures_mean_velocity(flow->problem.mesh, flow_velocity(flow), report.mean_velocity);
    if (flow->problem.settings.model == FLOW_SOLVE) {
        measures_note_walls(&flow->problem, flow_velocity(flow), &report);
    }
    if (flow->walls) {
        wall_figures_measure(&flow->problem, &flow->eddies, flow->walls);
        report.walls = flow->walls;
        report.wall_reynolds = 0; /* the wall law holds the layer */
    }
    if (flow->projection) {
        report.roughness = projection_roughness(flow->projection);
        report.is_barely_stirred = flow->conditions.speed == 0 &&
                                   vector_norm(flow->problem.settings.acceleration) == 0 &&
                                   projection_reynolds(flow->projection) < STIRRED_REYNOLDS;
    }
    return report;
}

static void archive_eddies(Flow *flow, Archive *archive) {
    static const char *const names[EDDIES_FIELDS] = {
        "viscosity",         "energy",           "dissipation", "frequency",
        "friction_velocity", "viscous_velocity", "wall_drag"};
    const size_t count = (size_t)flow->problem.mesh->node_count;
    bool is_valid = true;
    archive_enter(archive, "eddies");
    for (int k = 0; k < EDDIES_FIELDS; k++) {
        double *const values = flow->eddies.viscosity + k * count;
        archive_nodes(archive, flow->problem.mesh, names[k], values, 1);
        for (size_t n = 0; n < count; n++) {
            is_valid &= values[n] >= 0;
        }
    }
    archive_require(archive, is_valid, "eddies that are not negative");
    archive_leave(archive);
}

/* A frozen flow is solved again before it is loaded, and with or without ranks perhaps by the other
 * method. A checkpoint of an earlier release lacks this, but only vorticity has a curl defect. */
static void archive_frozen(Flow *flow, Archive *archive) {
    static const ArchiveField fields[] = {
        {ARCHIVE_FIELD("method", INT, FlowReport, method),
         ARCHIVE_WITHIN(FLOW_METHOD_VORTICITY, FLOW_METHOD_PROJECTION)},
        {ARCHIVE_FIELD("roughness", DOUBLE, FlowReport, roughness), ARCHIVE_ANY},
        {ARCHIVE_FIELD("guarded_elements", INT, FlowReport, guarded_elements)},
        {ARCHIVE_FIELD("mean_drift", DOUBLE, FlowReport, mean_drift), ARCHIVE_ANY},
        {ARCHIVE_FIELD("response_time", DOUBLE, FlowReport, response_time), ARCHIVE_ANY},
        {ARCHIVE_FIELD("is_cut_short", BOOL, FlowReport, is_cut_short)},
        {ARCHIVE_FIELD("is_damped", BOOL, FlowReport, is_damped)},
        {ARCHIVE_FIELD("is_time_mean", BOOL, FlowReport, is_time_mean)},
    };
    archive_enter(archive, "frozen");
    if (!archive_is_loading(archive) || archive_length(archive, "method", ARCHIVE_INT) >= 0) {
        ARCHIVE_TABLE(archive, fields, &flow->report, 1);
        if (flow->report.method == FLOW_METHOD_PROJECTION) {
            archive_nodes(archive, flow->problem.mesh, "pressure", flow->pressure, 1);
        }
    } else if (flow->report.curl_defect > 0) {
        flow->report.method = FLOW_METHOD_VORTICITY;
    }
    archive_leave(archive);
}

Status flow_archive(Flow *flow, Archive *archive, Error *error) {
    static const ArchiveField fields[] = {
        {ARCHIVE_FIELD("time", DOUBLE, Flow, time)},
        {ARCHIVE_FIELD("sweeps", INT, Flow, report.iterations)},
        {ARCHIVE_FIELD("factorisations", INT, Flow, report.factorisations)},
        {ARCHIVE_FIELD("residual", DOUBLE, Flow, report.residual), ARCHIVE_ANY},
        {ARCHIVE_FIELD("mass_defect", DOUBLE, Flow, report.mass_defect), ARCHIVE_ANY},
        {ARCHIVE_FIELD("curl_defect", DOUBLE, Flow, report.curl_defect), ARCHIVE_ANY},
        {ARCHIVE_FIELD("reused", BOOL, Flow, report.reused)},
        {ARCHIVE_FIELD("sub_steps", INT64, Flow, report.sub_steps), ARCHIVE_DEFAULT(0)},
        {ARCHIVE_FIELD("floored_share", DOUBLE, Flow, report.floored_share), ARCHIVE_DEFAULT(0)},
        {ARCHIVE_FIELD("limited_time", DOUBLE, Flow, report.limited_time), ARCHIVE_DEFAULT(0)},
        {ARCHIVE_FIELD("backflow", DOUBLE, Flow, report.backflow), ARCHIVE_DEFAULT(0)},
        {ARCHIVE_FIELD("backflow_boundary", INT, Flow, report.backflow_boundary),
         ARCHIVE_DEFAULT(0)},
    };
    if (flow->problem.settings.model != FLOW_SOLVE) {
        return STATUS_OK;
    }
    ARCHIVE_TABLE(archive, fields, flow, 1);
    archive_nodes(archive, flow->problem.mesh, "velocity", flow->velocity, 3);
    archive_require(archive, flow->report.backflow_boundary < flow->problem.mesh->boundary_count,
                    "the outlet with backflow");
    if (flow->eddies.viscosity) {
        archive_eddies(flow, archive);
    }
    if (flow->projection) {
        projection_archive(flow->projection, archive);
    } else if (!flow->unsteady) {
        archive_frozen(flow, archive);
    }
    return flow->unsteady ? unsteady_archive(flow->unsteady, archive, error)
                          : archive_status(archive, error);
}
