#include "tracking/injection/injector.h"

#include "base/memory.h"
#include "base/vector.h"
#include "tracking/injection/nozzle.h"
#include "tracking/injection/placement.h"
#include "tracking/injection/schedule.h"

/* An injector that passes the check is all but sure to place every parcel. */
enum {
    CHECK_ATTEMPTS = 20000,
    RELEASE_ATTEMPTS = 2000000,
    RIM_SAMPLES = 64
};

struct Emitter {
    const Injector *injector;
    int index;
    uint64_t seed;
    Schedule schedule;
    Placement placement;
    Nozzle nozzle;
};

static Status check_values(const Injector *injector, const Mesh *mesh, Error *error) {
    if (injector->mass_flow > 0 && !(injector->parcel_rate > 0)) {
        return ERROR_INPUT(error, "parcels_per_second is %g; expected a positive number",
                           injector->parcel_rate);
    }
    if (injector->type == INJECTOR_FILE && injector->row_count < 1) {
        return ERROR_INPUT(error, "its file has no rows");
    }
    if (injector->count < 0 ||
        !(injector_is_by_mass(injector) || (injector->weight > 0 && isfinite(injector->weight)))) {
        return ERROR_INPUT(error, "count is %d and weight %g; expected positive numbers",
                           injector->count, injector->weight);
    }
    if (injector->type == INJECTOR_BOUNDARY &&
        (injector->boundary < 0 || injector->boundary >= mesh->boundary_count)) {
        return ERROR_INPUT(error, "there is no boundary number %d", injector->boundary);
    }
    for (int c = 0; c < 3; c++) {
        if (injector->has_velocity && !isfinite(injector->velocity[c])) {
            return ERROR_INPUT(error, "velocity is %g m/s along %c", injector->velocity[c],
                               "xyz"[c]);
        }
        if (injector->type == INJECTOR_VOLUME && injector->has_box &&
            !(injector->lower[c] <= injector->upper[c])) {
            return ERROR_INPUT(error, "the box's lower %c, %g m, is above its upper, %g m",
                               "xyz"[c], injector -> lower[c], injector -> upper[c]);
        }
    }
    return STATUS_OK;
}

static Status with_name(const Injector *injector, Status status, Error *error) {
    if (status != STATUS_OK) {
        error_prefix(error, "injector %s", injector->name ? injector->name : "without a name");
    }
    return status;
}

static Status place_row(const InjectorRow *row, const Mesh *mesh, Parcel *parcel, Error *error) {
    vector_copy(row->position, parcel->position);
    if (!mesh_locate(mesh, row->position, &parcel->point)) {
        return ERROR_INPUT(error, "line %d of its file: (%g, %g, %g) m lies outside the mesh",
                           row->line, row->position[0], row->position[1], row->position[2]);
    }
    return STATUS_OK;
}

static Status check_places(const Injector *injector, const Mesh *mesh, Error *error) {
    Parcel parcel;
    if (injector->type == INJECTOR_FILE) {
        for (int r = 0; r < injector->row_count; r++) {
            TRY(place_row(&injector->rows[r], mesh, &parcel, error));
        }
        return STATUS_OK;
    }
    /* A ring may lie round a lance, with its centre outside the gas. */
    if (injector->type == INJECTOR_RING) {
        return STATUS_OK;
    }
    Placement placement;
    TRY(placement_create(injector, mesh, &placement, error));
    const Status status =
        placement_draw(&placement, random_stream(0, 0, 0), CHECK_ATTEMPTS, &parcel, error);
    free(placement.cumulative);
    return status;
}

Status injector_check(const Injector *injector, const Mesh *mesh, Error *error) {
    TRY(with_name(injector, check_values(injector, mesh, error), error));
    return with_name(injector, check_places(injector, mesh, error), error);
}

static Status place_on_nozzle(const Nozzle *nozzle, const Mesh *mesh, double area, double turn,
                              Parcel *parcel, Error *error) {
    const double *const place = parcel->position;
    nozzle_launch(nozzle, area, turn, parcel->position, parcel->velocity);
    if (!mesh_locate(mesh, place, &parcel->point)) {
        return ERROR_INPUT(error,
                           "its opening, %g m across, reaches out of the mesh at (%g, %g, %g) m; "
                           "move its position inwards",
                           2 * nozzle->outer_radius, place[0], place[1], place[2]);
    }
    return STATUS_OK;
}

static Status prepare(Emitter *emitter, const CarrierGas *carrier, double end_time, Error *error) {
    const Injector *const injector = emitter->injector;
    TRY(check_values(injector, carrier->mesh, error));
    TRY(schedule_create(injector, emitter->index, &carrier->materials[injector->material],
                        carrier->gas, emitter->seed, end_time, &emitter->schedule, error));
    if (!injector_is_nozzle(injector) || emitter->schedule.count == 0) {
        return placement_create(injector, carrier->mesh, &emitter->placement, error);
    }
    TRY(nozzle_create(injector, emitter->schedule.density, &emitter->nozzle, error));
    for (int i = 0; i < 2 * RIM_SAMPLES; i++) {
        Parcel parcel;
        TRY(place_on_nozzle(&emitter->nozzle, carrier->mesh, i < RIM_SAMPLES,
                            (double)i / RIM_SAMPLES, &parcel, error));
    }
    return STATUS_OK;
}

Status emitter_create(const Injector *injector, int index, const CarrierGas *carrier, uint64_t seed,
                      double end_time, Emitter **emitter, Error *error) {
    if (!ALLOCATE(*emitter, 1)) {
        return ERROR_MEMORY(error);
    }
    **emitter = (Emitter){.injector = injector, .index = index, .seed = seed};
    const Status status = prepare(*emitter, carrier, end_time, error);
    if (status != STATUS_OK) {
        emitter_destroy(*emitter);
        *emitter = NULL;
    }
    return with_name(injector, status, error);
}

void emitter_destroy(Emitter *emitter) {
    if (emitter) {
        schedule_release(&emitter->schedule);
        free(emitter->placement.cumulative);
        free(emitter);
    }
}

int emitter_due(const Emitter *emitter, double time) {
    return schedule_due(&emitter->schedule, time);
}

double emitter_parcel_scale(const Emitter *emitter) {
    return emitter->schedule.weight_scale;
}

double emitter_last_time(const Emitter *emitter) {
    return emitter->schedule.count > 0 ? emitter->schedule.times[emitter->schedule.count - 1] : 0;
}

static bool is_even(const Injector *injector, const Parcel *parcel) {
    return injector->scatter == SCATTER_EVEN ||
           (injector->scatter == SCATTER_AUTO && parcel->weight < 1);
}

void injector_follow_gas(const Injector *injector, const CarrierGas *carrier, Parcel *parcel) {
    if (!injector->has_velocity && !injector->rows_have_velocity && !injector->nozzle.has_speed) {
        mesh_interpolate_vector(carrier->mesh, carrier->velocity, &parcel->point, parcel->velocity);
    }
}

static Status launch(const Emitter *emitter, const CarrierGas *carrier, const Placement *placement,
                     int number, Parcel *parcel, Error *error) {
    const Injector *const injector = emitter->injector;
    const InjectorRow *const row = injector_row(injector, number);
    RandomStream random = random_stream(emitter->seed, emitter->index, number);
    if (row) {
        TRY(place_row(row, carrier->mesh, parcel, error));
        vector_copy(row->velocity, parcel->velocity);
    } else if (injector_is_nozzle(injector)) {
        const double area = random_uniform(&random);
        TRY(place_on_nozzle(&emitter->nozzle, carrier->mesh, area, random_uniform(&random), parcel,
                            error));
    } else if (!is_even(injector, parcel) ||
               !placement_try_even(placement,
                                   random_stream(emitter->seed, emitter->index, UINT64_MAX), number,
                                   &random, parcel)) {
        TRY(placement_draw(placement, random, RELEASE_ATTEMPTS, parcel, error));
    }
    if (injector->has_velocity) {
        vector_copy(injector->velocity, parcel->velocity);
    }
    injector_follow_gas(injector, carrier, parcel);
    return STATUS_OK;
}

Status emitter_fill(const Emitter *emitter, int number, Parcel *parcel, Error *error) {
    *parcel = (Parcel){.injector = emitter->index,
                       .material = emitter->injector->material,
                       .fate = PARCEL_AIRBORNE,
                       .boundary = -1};
    return with_name(emitter->injector, schedule_fill(&emitter->schedule, number, parcel, error),
                     error);
}

Status emitter_emit(const Emitter *emitter, const CarrierGas *carrier, double from, double to,
                    Cloud *cloud, Error *error) {
    return emitter_emit_numbers(emitter, carrier, emitter_due(emitter, from),
                                emitter_due(emitter, to), cloud, error);
}

Status emitter_emit_numbers(const Emitter *emitter, const CarrierGas *carrier, int first, int end,
                            Cloud *cloud, Error *error) {
    const Injector *const injector = emitter->injector;
    TRY(cloud_reserve(cloud, end - first, error));
    Placement placement = emitter->placement;
    if (injector->placement == PLACEMENT_FLUX && end > first) {
        TRY(with_name(injector, placement_follow_flow(&placement, carrier->velocity, error),
                      error));
    }
    for (int number = first; number < end; number++) {
        Parcel parcel;
        TRY(emitter_fill(emitter, number, &parcel, error));
        TRY(with_name(injector, launch(emitter, carrier, &placement, number, &parcel, error),
                      error));
        TRY(cloud_append(cloud, &parcel, error));
    }
    return STATUS_OK;
}

Status injector_release(const Injector *injector, int index, const CarrierGas *carrier,
                        uint64_t seed, double time, Cloud *cloud, Error *error) {
    Emitter *emitter = NULL;
    TRY(emitter_create(injector, index, carrier, seed, time, &emitter, error));
    const Status status = emitter_emit(emitter, carrier, -HUGE_VAL, time, cloud, error);
    emitter_destroy(emitter);
    return status;
}
