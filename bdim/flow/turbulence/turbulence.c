#include "bdim/flow/turbulence/turbulence.h"

#include "base/memory.h"
#include "bdim/flow/turbulence/sst.h"
#include "bdim/flow/turbulence/vreman.h"

static const struct {
    const char *name;
    const TurbulenceRow *row;
} models[TURBULENCE_MODELS] = {
    [TURBULENCE_NONE] = {"none", NULL},

    [TURBULENCE_SST] = {"sst", &SST_ROW},

    [TURBULENCE_VREMAN] = {"vreman", &VREMAN_ROW},
};

const char *turbulence_model_name(int model) {
    return model < TURBULENCE_MODELS ? models[model].name : NULL;
}

Status turbulence_check(const FlowProblem *problem, Error *error) {
    const FlowSettings *const settings = &problem->settings;
    const TurbulenceModel model = settings->turbulence.model;
    if (model == TURBULENCE_NONE) {
        return STATUS_OK;
    }
    if (!models[model].row) {
        return ERROR_INPUT(error, "flow.turbulence = %s is not available", models[model].name);
    }
    if (!models[model].row->has_steady_state && !(problem->time_step > 0)) {
        return ERROR_INPUT(error,
                           "flow.turbulence = %s follows the large eddies, so it needs a run in "
                           "time, with run.time_step; for a steady run use flow.turbulence = sst",
                           models[model].name);
    }
    if (!models[model].row->has_steady_state && !settings->unsteady && !problem->takes_loads) {
        return ERROR_INPUT(error,
                           "flow.turbulence = %s follows the large eddies in time, so it needs "
                           "flow.unsteady = yes; for a steady mean flow use flow.turbulence = sst",
                           models[model].name);
    }
    return STATUS_OK;
}

Status turbulence_create(const FlowProblem *problem, const Conditions *conditions,
                         const Freedom *freedom, const int *across, const Eddies *eddies,
                         Turbulence **turbulence, Error *error) {
    if (!ALLOCATE(*turbulence, 1)) {
        return ERROR_MEMORY(error);
    }
    Turbulence *const made = *turbulence;
    *made = (Turbulence){.row = models[problem->settings.turbulence.model].row,
                         .problem = problem,
                         .conditions = conditions,
                         .freedom = freedom,
                         .eddies = *eddies};
    if (!QUAD_ALLOCATE(made->viscosity, problem->mesh->node_count) ||
        !ALLOCATE(made->friction, freedom->condensed->outer_count)) {
        return ERROR_MEMORY(error);
    }
    TRY(slip_walls_initialise(problem, freedom, &made->walls, error));
    /* An imported flow has the walls, but no model. */
    return made->row && made->row->create ? made->row->create(made, across, error) : STATUS_OK;
}

void turbulence_destroy(Turbulence *turbulence) {
    if (turbulence) {
        if (turbulence->own) {
            turbulence->row->destroy(turbulence->own);
        }
        slip_walls_release(&turbulence->walls);
        free(turbulence->viscosity);
        free(turbulence->friction);
        free(turbulence);
    }
}

void turbulence_start(Turbulence *turbulence, const TurbulenceStep *step, bool is_steady) {
    if (turbulence->row->start) {
        turbulence->row->start(turbulence, is_steady);
    }
    turbulence_advance(turbulence, step);
}

void turbulence_advance(Turbulence *turbulence, const TurbulenceStep *step) {
    const SlipWalls *const walls = &turbulence->walls;
    const Eddies *const eddies = &turbulence->eddies;
#pragma omp parallel for
    for (int k = 0; k < walls->count; k++) {
        WallNode *const wall = &walls->nodes[k];
        const int n = wall->node;
        const int original = freedom_original(turbulence->freedom, n);
        const Quad slip =
            step->velocity[original] - walls->nodes[walls->node_to_wall[original]].velocity;
        const double viscosity = turbulence_gas_viscosity(turbulence, step, n);
        wall->law = wall_law(sqrt(quad_sum(slip * slip)), wall->offset, viscosity);
        eddies->friction_velocity[n] = wall->law.friction_velocity;
        eddies->viscous_velocity[n] = viscosity / wall->offset;
        eddies->wall_drag[n] = wall->law.drag;
    }
    turbulence->row->advance(turbulence, step);
    for (int k = 0; k < walls->count; k++) {
        eddies->viscosity[walls->nodes[k].node] = walls->nodes[k].law.viscosity;
    }
}

double turbulence_floored_share(const Turbulence *turbulence) {
    const Condensed *const condensed = turbulence->freedom->condensed;
    double volume = 0;
    for (int n = 0; n < mesh_own_nodes(condensed->mesh); n++) {
        const bool is_floored = turbulence->eddies.energy[n] < 2 * turbulence->least_energy &&
                                turbulence->walls.node_to_wall[n] < 0;
        volume += is_floored ? condensed->node_volume[n] : 0;
    }
    return ranks_sum(mesh_ranks(condensed->mesh), volume) / condensed->mesh->volume;
}

double turbulence_take_limited_time(Turbulence *turbulence) {
    const Mesh *const mesh = turbulence->problem->mesh;
    const double time = ranks_sum(mesh_ranks(mesh), turbulence->limited) / mesh->volume;
    turbulence->limited = 0;
    return time;
}

void turbulence_resist(Turbulence *turbulence, const TurbulenceStep *step) {
    const Condensed *const condensed = turbulence->freedom->condensed;
    const SlipWalls *const walls = &turbulence->walls;
#pragma omp parallel for
    for (int n = 0; n < condensed->mesh->node_count; n++) {
        turbulence->viscosity[n] = quad_all(
            (step->density ? step->density[n][0] : 1) *
            (turbulence_gas_viscosity(turbulence, step, n) + turbulence->eddies.viscosity[n]));
    }
    for (int k = 0; k < condensed->outer_count; k++) {
        const int n = condensed->outer[k].node;
        if (turbulence->problem->boundaries[condensed->outer[k].boundary].type == BOUNDARY_WALL) {
            turbulence->friction[k] =
                (Diffusing){.transfer = quad_all((step->density ? step->density[n][0] : 1) *
                                                 turbulence->eddies.wall_drag[n]),
                            .ambient = walls->nodes[walls->node_to_wall[n]].velocity};
        }
    }
}
