/* The nodal fields that only some flows have, by their names in the results. */
#ifndef APP_OUTPUT_FLOW_FIELDS_H
#define APP_OUTPUT_FLOW_FIELDS_H

#include "simulation/simulation.h"

enum {
    FLOW_FIELDS = 5
};

typedef struct {
    const char *name;
    const double *values; /* [node_count] */
} FlowField;

/* Returns how many this simulation has. */
int flow_fields_list(const Simulation *simulation, FlowField fields[FLOW_FIELDS]);

#endif
