#include "simulation/gas_field.h"

#include "base/memory.h"
#include "bdim/mesh/part.h"

#include <math.h>

/* K. A steady wall's ambient value has followed the vapour once it changes by less. */
#define FOLLOWING_TOLERANCE 1e-7
enum {
    MOST_FOLLOWING_SOLVES = 200
};

static const char *const field_names[FIELD_KINDS] = {"temperature", "vapour"};

void gas_field_admit(GasField *field, double value) {
    field->limits.minimum = fmin(field->limits.minimum, value);
    field->limits.maximum = fmax(field->limits.maximum, value);
}

/* One that can take up water from gas that is not saturated at its temperature. */
static bool has_hygroscopic_material(const Setup *setup) {
    bool has = false;
    for (int m = 0; m < setup->material_count; m++) {
        const Material *const material = &setup->materials[m];
        has |= (material->law && setup->gas.film == FILM_REAL) ||
               material->model == MATERIAL_SOLUTION ||
               (material->model == MATERIAL_SKIM_MILK && material->kinetics == KINETICS_REA);
    }
    return has;
}

/* Particles can bring the gas to their own temperature, and dry it to saturation there. Those that
 * bind water can dry it further. */
void gas_fields_admit_particles(GasField fields[FIELD_KINDS], Range temperature, bool took_vapour) {
    const Setup *const setup = fields->setup;
    gas_field_admit(&fields[FIELD_TEMPERATURE], temperature.minimum);
    gas_field_admit(&fields[FIELD_TEMPERATURE], temperature.maximum);
    gas_field_admit(&fields[FIELD_VAPOUR],
                    air_saturated_concentration(&setup->gas, temperature.minimum));
    if (took_vapour && has_hygroscopic_material(setup)) {
        gas_field_admit(&fields[FIELD_VAPOUR], 0);
    }
}

/* The nodal excess of the vapour, if it enters this field's true value; else null. */
static const double *vapour_excess(const GasField *field) {
    return field->vapour && transport_is_disturbed(field->vapour->transport)
               ? transport_state(field->vapour->transport)
               : NULL;
}

/* Returns the largest change of a given value. */
static double follow_vapour(GasField *field) {
    const double *const vapour = vapour_excess(field);
    return vapour ? gas_boundaries_follow_vapour(field->setup, field->plain_given,
                                                 transport_state(field->transport), vapour,
                                                 &field->conditions)
                  : 0;
}

void gas_field_begin_step(GasField *field) {
    if (field->sources.count > 0) {
        deposit_copy(field->setup->mesh, &field->sources.deposit, &field->deposit);
    } else {
        deposit_clear(field->setup->mesh, &field->deposit);
    }
    field->fallbacks += field->sources.fallbacks;
    follow_vapour(field);
}

/* `field` is the first of those that step together. */
static Status step_transports(GasField *field, int count, Transport *const transports[],
                              const TransportLoad loads[], Error *error) {
    for (int solve = 0; solve < MOST_FOLLOWING_SOLVES; solve++) {
        TRY(transport_step_together(count, transports, loads, error));
        if (!field->setup->run.steady || follow_vapour(field) <= FOLLOWING_TOLERANCE) {
            return STATUS_OK;
        }
    }
    return ERROR_FAILED(error,
                        "the walls with a heat_transfer_coefficient have not settled after %d "
                        "solves; bring gas.humidity closer to the humidity in the mesh",
                        MOST_FOLLOWING_SOLVES);
}

/* All that is left once the field has stepped with this outcome. */
static Status step_sources(GasField *field, Status status, Error *error) {
    for (int side = 0; side < FIELD_SIDES && status == STATUS_OK; side++) {
        status = gas_reach_step(&field->reach[side], &field->conditions, error);
    }
    if (status != STATUS_OK) {
        error_prefix(error, "gas %s", field_names[field->kind]);
        return status;
    }
    return fixed_sources_end_step(&field->sources, error);
}

static Status solve(GasField *field, Error *error) {
    scalar_conditions_keep_off_inlets(&field->conditions, &field->deposit);
    const TransportLoad load = {.given = field->conditions.given, .deposit = &field->deposit};
    follow_vapour(field);
    return step_sources(field, step_transports(field, 1, &field->transport, &load, error), error);
}

static bool is_limited(const GasField *field) {
    return field->setup->run.limiter && !field->setup->run.steady;
}

static void limit_side(GasField *field, int side, double limit) {
    const double level = limit - field->inlet_value;
    const double *const vapour = vapour_excess(field);
    const double *const reach = field->reach[side].nodal;
    double *const values = transport_values(field->transport);
    if (!isfinite(level) || (!vapour && !reach)) {
        bound_apply(field->limiter, side == 0 ? level : -HUGE_VAL, side == 0 ? HUGE_VAL : level,
                    values, &field->activity);
        return;
    }
    for (int node = 0; node < field->setup->mesh->node_count; node++) {
        const double ratio = vapour ? gas_capacity_ratio(&field->setup->gas, vapour[node]) : 1;
        field->scratch[node] = ratio * level + (reach ? reach[node] : 0);
    }
    bound_apply_nodal(field->limiter, gas_field_side_sign(side), field->scratch, values,
                      &field->activity);
}

/* The detail of a source is that of its steady field, and while that forms it must not take the
 * output past a limit that the nodes keep. Both values are true excesses. */
static double with_detail(const GasField *field, double excess, double detailed) {
    if (!is_limited(field)) {
        return detailed;
    }
    const Range range = gas_field_range(field);
    const double low = fmin(range.minimum - field->inlet_value, excess);
    const double high = fmax(range.maximum - field->inlet_value, excess);
    return fmin(fmax(detailed, low), high);
}

/* The true nodal excess for output. It is written to `scratch` if it differs from the state. */
static const double *shown_excess(const GasField *field, double *scratch) {
    const double *const state = transport_state(field->transport);
    const double *const vapour = vapour_excess(field);
    const int count = field->setup->mesh->node_count;
    if (!field->sources.has_detail && !vapour) {
        return state;
    }
    memcpy(scratch, state, (size_t)count * sizeof(double));
    fixed_sources_add_detail(&field->sources, transport_fixed_nodes(field->transport), scratch);
    for (int node = 0; node < count; node++) {
        const double ratio = vapour ? gas_capacity_ratio(&field->setup->gas, vapour[node]) : 1;
        scratch[node] = scratch[node] == state[node]
                            ? state[node] / ratio
                            : with_detail(field, state[node] / ratio, scratch[node] / ratio);
    }
    return scratch;
}

static void end_step(GasField *field) {
    const Setup *const setup = field->setup;
    if (!transport_is_disturbed(field->transport) && !setup->run.steady) {
        return; /* nothing has disturbed it yet */
    }
    if (is_limited(field)) {
        limit_side(field, 1, field->limits.maximum);
        limit_side(field, 0, field->limits.minimum);
        transport_amend(field->transport, field->conditions.given);
    }
    const double *const excess = shown_excess(field, field->scratch);
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
#pragma omp simd reduction(min : least) reduction(max : most)
    for (int node = 0; node < setup->mesh->node_count; node++) {
        least = excess[node] < least ? excess[node] : least;
        most = excess[node] > most ? excess[node] : most;
    }
    least = ranks_min(mesh_ranks(setup->mesh), least);
    most = ranks_max(mesh_ranks(setup->mesh), most);
    field->extremes.minimum = fmin(field->extremes.minimum, field->inlet_value + least);
    field->extremes.maximum = fmax(field->extremes.maximum, field->inlet_value + most);
}

/* In one pass. The heat's fixed nodes follow the new vapour afterwards. */
static Status solve_together(GasField fields[FIELD_KINDS], Error *error) {
    Transport *transports[FIELD_KINDS];
    TransportLoad loads[FIELD_KINDS];
    for (int kind = 0; kind < FIELD_KINDS; kind++) {
        GasField *const field = &fields[kind];
        scalar_conditions_keep_off_inlets(&field->conditions, &field->deposit);
        transports[kind] = field->transport;
        loads[kind] = (TransportLoad){.given = field->conditions.given, .deposit = &field->deposit};
    }
    TRY(step_transports(fields, FIELD_KINDS, transports, loads, error));
    for (int kind = FIELD_VAPOUR; kind >= 0; kind--) {
        GasField *const field = &fields[kind];
        TRY(step_sources(field, STATUS_OK, error));
        if (follow_vapour(field) > 0) {
            transport_amend(field->transport, field->conditions.given);
        }
        if (field->medium.weight) {
            bound_renew(field->limiter);
        }
        end_step(field);
    }
    return STATUS_OK;
}

Status gas_fields_solve(GasField fields[FIELD_KINDS], Error *error) {
    if (fields->method == TRANSPORT_CONDENSED) {
        return solve_together(fields, error);
    }
    if (fields[FIELD_TEMPERATURE].vapour) {
        /* The heat's boundaries and limits depend on the new vapour. */
        for (int kind = FIELD_VAPOUR; kind >= 0; kind--) {
            TRY(solve(&fields[kind], error));
            end_step(&fields[kind]);
        }
        return STATUS_OK;
    }
    for (int kind = 0; kind < FIELD_KINDS; kind++) {
        TRY(solve(&fields[kind], error));
    }
#pragma omp parallel for
    for (int kind = 0; kind < FIELD_KINDS; kind++) {
        end_step(&fields[kind]);
    }
    return STATUS_OK;
}

void gas_field_start_from(GasField *field, const GasField *steady) {
    transport_start_from(field->transport, steady->transport);
    field->sources.is_settled = true;
    for (int side = 0; side < FIELD_SIDES; side++) {
        gas_reach_start_from(&field->reach[side], &steady->reach[side]);
    }
    if (transport_is_disturbed(field->transport)) {
        field->extremes = (Range){HUGE_VAL, -HUGE_VAL};
    }
    end_step(field);
    field->activity.spilled = 0;
    field->start_content = transport_content(field->transport);
}

void gas_field_set_medium(GasField *field, const TransportMedium *medium) {
    field->medium = *medium;
    transport_set_medium(field->transport, medium);
    for (int side = 0; side < FIELD_SIDES; side++) {
        if (field->reach[side].transport) {
            transport_set_medium(field->reach[side].transport, medium);
        }
    }
    field->start_content = transport_content(field->transport);
}

/* The true excess, where the field is `ratio` times that. */
static double excess_at(const GasField *field, const MeshPoint *point, double ratio) {
    const double excess =
        mesh_interpolate(field->setup->mesh, transport_state(field->transport), point);
    return with_detail(field, excess / ratio,
                       (excess + fixed_sources_detail(&field->sources, point)) / ratio);
}

double gas_field_value(const GasField *field, const MeshPoint *point) {
    const double vapour = field->vapour ? excess_at(field->vapour, point, 1) : 0;
    return field->inlet_value +
           excess_at(field, point, gas_capacity_ratio(&field->setup->gas, vapour));
}

void gas_field_values(const GasField *field, double *values) {
    const double *const excess = shown_excess(field, values);
    for (int node = 0; node < field->setup->mesh->node_count; node++) {
        values[node] = field->inlet_value + excess[node];
    }
}
