/* A simulation's steps and results. */
#include "app/api/simulation.h"

#include "app/output/summary.h"
#include "app/text/text.h"
#include "base/clock.h"
#include "base/memory.h"

#include <math.h>

static void forget_results(DrybemSimulation *simulation) {
    json_decref(simulation->summary);
    free(simulation->summary_text);
    free(simulation->parcel_table);
    simulation->parcel_table = NULL;
    simulation->summary = NULL;
    simulation->summary_text = NULL;
}

void drybem_simulation_destroy(DrybemSimulation *simulation) {
    if (simulation) {
        forget_results(simulation);
        if (simulation->folder) {
            filed_run_release(&simulation->filed);
        } else {
            simulation_destroy(simulation->state);
        }
        free(simulation->folder);
        case_destroy(simulation->assembled);
        free(simulation);
    }
}

static bool is_asked_to_stop(const DrybemSimulation *simulation) {
    return simulation->stop.should_stop && simulation->stop.should_stop(simulation->stop.context);
}

/* The answer is kept, since another method may take over from a solve that has failed. A steady
 * spray's own solves go on, as it could not be continued from within an iteration. */
static Status watch_flow(void *context, const FlowReport *report, Error *error) {
    (void)report;
    DrybemSimulation *const simulation = context;
    if (simulation->is_created) {
        return STATUS_OK;
    }
    simulation->is_flow_stopped = simulation->is_flow_stopped || is_asked_to_stop(simulation);
    return simulation->is_flow_stopped
               ? ERROR_FAILED(error, "stopped by the program while the flow was being solved")
               : STATUS_OK;
}

typedef struct {
    bool has_folder;
    const char *folder;
    DrybemEarlier earlier;
} Destination;

static Status fill(const DrybemCase *loaded, Destination destination, DrybemSimulation *simulation,
                   Call *call) {
    const double start = clock_seconds();
    REQUIRE(loaded, &call->error);
    TRY(call_use_threads(call));
    simulation->stop = call_stop_test(loaded);
    TRY(destination.has_folder
            ? folder_run_assemble(loaded, destination.folder, destination.earlier, simulation, call)
            : call_assemble(loaded, CASE_SIMULATION, NULL, &simulation->assembled, call));
    simulation->assembled->setup.flow.progress = watch_flow;
    simulation->assembled->setup.flow.progress_context = simulation;
    if (destination.has_folder) {
        TRY(folder_run_create(destination.earlier, simulation, call));
    } else {
        TRY(simulation_create(&simulation->assembled->setup, &simulation->state, &call->error));
    }
    simulation->is_created = true;
    simulation->seconds = clock_seconds() - start;
    return STATUS_OK;
}

static Status create(const DrybemCase *loaded, Destination destination,
                     DrybemSimulation **simulation, Call *call) {
    REQUIRE(simulation, &call->error);
    const Status status = ALLOCATE(*simulation, 1) ? fill(loaded, destination, *simulation, call)
                                                   : ERROR_MEMORY(&call->error);
    if (status != STATUS_OK) {
        drybem_simulation_destroy(*simulation);
        *simulation = NULL;
    }
    return status;
}

DrybemStatus drybem_simulation_create(const DrybemCase *loaded, DrybemSimulation **simulation,
                                      DrybemError *error) {
    RETURN_CALL(error, create(loaded, (Destination){0}, simulation, &call));
}

DrybemStatus drybem_simulation_create_in_folder(const DrybemCase *loaded, const char *folder,
                                                DrybemEarlier earlier,
                                                DrybemSimulation **simulation, DrybemError *error) {
    const Destination destination = {true, folder, earlier};
    RETURN_CALL(error, create(loaded, destination, simulation, &call));
}

/* A steady spray takes all its iterations, unless the program stops it. */
static Status advance(DrybemSimulation *simulation, Error *error) {
    for (;;) {
        simulation->status = simulation->folder
                                 ? folder_run_step(simulation, &simulation->failure)
                                 : simulation_step(simulation->state, &simulation->failure);
        const SprayFigures *const spray = simulation_spray(simulation->state);
        if (simulation->status != STATUS_OK || !spray ||
            simulation_is_finished(simulation->state)) {
            return STATUS_OK;
        }
        if (is_asked_to_stop(simulation)) {
            return ERROR_FAILED(error, "stopped by the program after iteration %d",
                                spray->iterations);
        }
    }
}

static Status step(DrybemSimulation *simulation, Call *call) {
    Error *const error = &call->error;
    REQUIRE(simulation, error);
    TRY(call_use_threads(call));
    if (drybem_simulation_is_finished(simulation)) {
        return ERROR_INPUT(error,
                           "the simulation has finished, at t = %g s; for a longer one, set "
                           "run.end_time and run.stop",
                           drybem_simulation_time(simulation));
    }
    if (simulation->status == STATUS_OK) {
        if (simulation->is_concluded) {
            return ERROR_INPUT(error, "the simulation has been concluded; to go on, resume it");
        }
        const double start = clock_seconds();
        forget_results(simulation);
        const Status status = advance(simulation, error);
        simulation->seconds += clock_seconds() - start;
        TRY(status);
    }
    if (simulation->status != STATUS_OK) {
        *error = simulation->failure;
    }
    return simulation->status;
}

DrybemStatus drybem_simulation_step(DrybemSimulation *simulation, DrybemError *error) {
    RETURN_CALL(error, step(simulation, &call));
}

bool drybem_simulation_is_finished(const DrybemSimulation *simulation) {
    return simulation && simulation->status == STATUS_OK &&
           simulation_is_finished(simulation->state);
}

double drybem_simulation_time(const DrybemSimulation *simulation) {
    return simulation ? simulation_time(simulation->state) : (double)NAN;
}

static json_t *make_summary(DrybemSimulation *simulation, const Product *product) {
    const bool has_failed = simulation->status != STATUS_OK;
    const RunOutcome outcome = {.setup = &simulation->assembled->setup,
                                .report = simulation_report(simulation->state),
                                .failure = has_failed ? &simulation->failure : NULL,
                                .product = product,
                                .resumed_from = simulation->filed.resumed_from,
                                .total_seconds = simulation->seconds,
                                .output_seconds = simulation->filed.output_seconds};
    simulation->warnings[0] = '\0';
    for (int w = 0; w < outcome.report->warning_count; w++) {
        text_append(simulation->warnings, sizeof simulation->warnings, "%s\n",
                    outcome.report->warnings[w]);
    }
    json_t *const summary = summary_of_run(&outcome);
    return has_failed || drybem_simulation_is_finished(simulation)
               ? summary
               : summary_add(summary, "status", json_string("running"));
}

static Status summarise(DrybemSimulation *simulation, Error *error) {
    REQUIRE(simulation, error);
    if (simulation->summary) {
        return STATUS_OK;
    }
    Product product = {0};
    const bool has_product =
        simulation->status == STATUS_OK && simulation->assembled->setup.injector_count > 0;
    Status status =
        has_product ? simulation_product(simulation->state, &product, error) : STATUS_OK;
    if (status == STATUS_OK) {
        simulation->summary = make_summary(simulation, &product);
        status = simulation->summary ? STATUS_OK : ERROR_MEMORY(error);
    }
    free(product.places);
    return status;
}

static Status give_summary(DrybemSimulation *simulation, const char **json, Error *error) {
    REQUIRE(json, error);
    TRY(summarise(simulation, error));
    if (!simulation->summary_text) {
        simulation->summary_text = summary_as_text(simulation->summary);
    }
    *json = simulation->summary_text;
    return *json ? STATUS_OK : ERROR_MEMORY(error);
}

DrybemStatus drybem_simulation_summary(DrybemSimulation *simulation, const char **json,
                                       DrybemError *error) {
    RETURN_CALL(error, give_summary(simulation, json, &call.error));
}

static Status give_result(DrybemSimulation *simulation, const char *name, double *value,
                          Error *error) {
    REQUIRE(value, error);
    *value = NAN;
    REQUIRE(name, error);
    TRY(summarise(simulation, error));
    const json_t *const found = summary_find(simulation->summary, name);
    if (json_is_number(found)) {
        *value = json_number_value(found);
    } else if (!json_is_null(found)) {
        return ERROR_INPUT(error,
                           "the summary has no number '%.200s'; expected a name such as "
                           "drying_time_s.mean",
                           name);
    }
    return STATUS_OK;
}

DrybemStatus drybem_simulation_result(DrybemSimulation *simulation, const char *name, double *value,
                                      DrybemError *error) {
    RETURN_CALL(error, give_result(simulation, name, value, &call.error));
}

static Status give_warnings(DrybemSimulation *simulation, const char **lines, Error *error) {
    REQUIRE(lines, error);
    TRY(summarise(simulation, error));
    *lines = simulation->warnings;
    return STATUS_OK;
}

DrybemStatus drybem_simulation_warnings(DrybemSimulation *simulation, const char **lines,
                                        DrybemError *error) {
    RETURN_CALL(error, give_warnings(simulation, lines, &call.error));
}
