#ifndef APP_API_SIMULATION_H
#define APP_API_SIMULATION_H

#include "app/api/call.h"
#include "simulation/simulation.h"

#include <jansson.h>

struct DrybemSimulation {
    Case *assembled;
    Simulation *state;
    Status status; /* of the latest step */
    Error failure;
    double seconds; /* spent in setting up and stepping */
    /* Made when they are asked for, and kept until the next step. */
    json_t *summary;
    char *summary_text;
    char warnings[REPORT_WARNINGS * REPORT_WARNING_LENGTH + 1];
};

#endif
