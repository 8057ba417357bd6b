#include "simulation/gas_reach.h"

#include "base/memory.h"
#include "bdim/mesh/part.h"

#include <math.h>

/* Where the true field is this one alone, the solver's tolerance must not set the limiter off. */
#define REACH_MARGIN 1.01

Status gas_reach_initialise(const Setup *setup, const SubtractionProblem *problem,
                            const ScalarConditions *conditions, Transport *leader, double sign,
                            GasReach *reach, Error *error) {
    const Mesh *const mesh = setup->mesh;
    *reach = (GasReach){.sign = sign};
    if (!ALLOCATE(reach->given, scalar_state_size(mesh)) ||
        !ALLOCATE(reach->nodal, mesh->node_count)) {
        return ERROR_MEMORY(error);
    }
    for (int face = 0; face < mesh->face_count; face++) {
        const int b = mesh->face_to_boundary[face];
        if (b >= 0 && conditions->boundaries[b].type == SCALAR_GRADIENT &&
            sign * conditions->boundaries[b].given > 0) {
            for (int f = 0; f < HEX_SIDE_FLUXES; f++) {
                reach->given[mesh->node_count + HEX_SIDE_FLUXES * face + f] =
                    conditions->boundaries[b].given;
            }
        }
    }
    TRY(fixed_sources_initialise(setup, problem, &reach->sources, error));
    TRY(setup->source_count > 0 ? deposit_initialise(mesh, &reach->deposit, error) : STATUS_OK);
    return transport_create_follower(leader, &reach->transport, error);
}

void gas_reach_release(GasReach *reach) {
    transport_destroy(reach->transport);
    fixed_sources_release(&reach->sources);
    deposit_release(&reach->deposit);
    free(reach->given);
    free(reach->nodal);
    *reach = (GasReach){0};
}

/* Each node takes the farthest value in its elements, which bridges this field's own ripples. */
static void measure(GasReach *reach) {
    const Mesh *const mesh = reach->sources.problem.mesh;
    const double *const field = transport_state(reach->transport);
    const double sign = reach->sign;
    memset(reach->nodal, 0, (size_t)mesh->node_count * sizeof(double));
    for (int element = 0; element < mesh->element_count; element++) {
        const int *const nodes = mesh->element_to_node[element];
        double most = 0;
        for (int n = 0; n < HEX_NODES; n++) {
            most = fmax(most, REACH_MARGIN * sign * field[nodes[n]]);
        }
        for (int n = 0; n < HEX_NODES; n++) {
            reach->nodal[nodes[n]] = sign * fmax(most, sign * reach->nodal[nodes[n]]);
        }
        reach->farthest = sign * fmax(most, sign * reach->farthest);
    }
    MESH_SHARE_NODES(mesh, reach->nodal);
    reach->farthest = sign * ranks_max(mesh_ranks(mesh), sign * reach->farthest);
}

Status gas_reach_step(GasReach *reach, const ScalarConditions *conditions, Error *error) {
    if (!reach->transport) {
        return STATUS_OK;
    }
    TransportLoad load = {.given = reach->given};
    if (reach->sources.count > 0) {
        deposit_copy(reach->sources.problem.mesh, &reach->sources.deposit, &reach->deposit);
        scalar_conditions_keep_off_inlets(conditions, &reach->deposit);
        load.deposit = &reach->deposit;
    }
    TRY(transport_step(reach->transport, &load, error));
    measure(reach);
    return fixed_sources_end_step(&reach->sources, error);
}

void gas_reach_start_from(GasReach *reach, const GasReach *steady) {
    if (reach->transport) {
        transport_start_from(reach->transport, steady->transport);
        measure(reach);
    }
}

Status gas_reach_archive(GasReach *reach, Archive *archive, Error *error) {
    if (!reach->transport) {
        return STATUS_OK;
    }
    archive_enter(archive, reach->sign < 0 ? "reach down" : "reach up");
    archive_values(archive, "farthest", ARCHIVE_DOUBLE, &reach->farthest, 1);
    transport_archive(reach->transport, archive);
    TRY(fixed_sources_archive(&reach->sources, archive, error));
    archive_leave(archive);
    return STATUS_OK;
}
