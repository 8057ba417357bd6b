#ifndef APP_API_SIMULATION_H
#define APP_API_SIMULATION_H

#include "app/api/call.h"
#include "app/commands/filed_run.h"

#include <jansson.h>

struct DrybemSimulation {
    Case *assembled;
    Simulation *state; /* with a folder, that of `filed` */
    char *folder;      /* or null */
    Path flow_cache;
    FiledRun filed;
    bool is_created, is_concluded;
    StopTest stop;
    bool is_flow_stopped;
    Status status; /* of the latest step */
    Error failure;
    double seconds; /* spent in setting up and stepping */
    /* Made when they are asked for, and kept until the next step. */
    json_t *summary;
    char *summary_text;
    char *parcel_table;
    char warnings[REPORT_WARNINGS * REPORT_WARNING_LENGTH + 1];
};

/* folder.c: the case, the creation and the step of a simulation that has a folder. */
Status folder_run_assemble(const DrybemCase *loaded, const char *folder, DrybemEarlier earlier,
                           DrybemSimulation *simulation, Call *call);
Status folder_run_create(DrybemEarlier earlier, DrybemSimulation *simulation, Call *call);
Status folder_run_step(DrybemSimulation *simulation, Error *error);

#endif
