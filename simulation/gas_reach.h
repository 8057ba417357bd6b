/* How far the heat fluxes and fixed sources of one sign can take a field.
 *
 * Their own field is solved beside the true one, with the same matrix. The true field less that one
 * has no source of this sign but the particles, so it keeps to the range of the boundaries and the
 * particles. The limiter widens that range at each node by just this field. */
#ifndef SIMULATION_GAS_REACH_H
#define SIMULATION_GAS_REACH_H

#include "bdim/transport/scalar_conditions.h"
#include "bdim/transport/transport.h"
#include "simulation/fixed_sources.h"

/* All zero where there is none. */
typedef struct {
    double sign; /* -1 for what lowers the field, 1 for what raises it */
    Transport *transport;
    FixedSources sources;
    Deposit deposit; /* the sources', off the nodes that take none in this step */
    double *given;   /* [state size] */
    double *nodal;   /* [node_count]: the widening, which has the sign */
    double farthest; /* the largest of those so far, likewise */
} GasReach;

/* Takes the gradients of this sign from the conditions. The caller then adds the sources. Release
 * it after a failure too. */
Status gas_reach_initialise(const Setup *setup, const SubtractionProblem *problem,
                            const ScalarConditions *conditions, Transport *leader, double sign,
                            GasReach *reach, Error *error);
void gas_reach_release(GasReach *reach);

Status gas_reach_step(GasReach *reach, const ScalarConditions *conditions, Error *error);
/* Before the first step: takes over a steady one's field. */
void gas_reach_start_from(GasReach *reach, const GasReach *steady);

Status gas_reach_archive(GasReach *reach, Archive *archive, Error *error);

#endif
