/* A simulation's fields and parcels, by name. */
#include "app/api/simulation.h"

#include "app/output/csv.h"
#include "app/output/flow_fields.h"
#include "app/output/parcel_columns.h"
#include "base/memory.h"

#include <math.h>

_Static_assert((int)DRYBEM_AIRBORNE == PARCEL_AIRBORNE &&
                   (int)DRYBEM_DEPOSITED == PARCEL_DEPOSITED &&
                   (int)DRYBEM_ESCAPED == PARCEL_ESCAPED &&
                   (int)DRYBEM_EVAPORATED == PARCEL_EVAPORATED && (int)DRYBEM_LOST == PARCEL_LOST &&
                   (int)DRYBEM_ABSORBED == PARCEL_ABSORBED,
               "a fate is passed on as it is");

enum {
    NODE_TEMPERATURE,
    NODE_VAPOUR,
    NODE_VELOCITY,
    NODE_POSITION = NODE_VELOCITY + 3,
    NODE_COLUMNS = NODE_POSITION + 3, /* that every simulation has */
    NODE_MOST_COLUMNS = NODE_COLUMNS + FLOW_FIELDS,
};

static const char *const node_names[NODE_COLUMNS] = {
    "temperature_K", "vapour_kg_m3", "velocity_x_m_s", "velocity_y_m_s", "velocity_z_m_s", "x_m",
    "y_m",           "z_m"};

/* After the columns of parcel_columns.h. */
enum {
    PARCEL_ID = PARCEL_COLUMNS,
    PARCEL_FATE,
    PARCEL_INJECTOR,
    PARCEL_READINGS,
};

static Status check_room(size_t capacity, const double *values, size_t count, Error *error) {
    if (count > 0) {
        REQUIRE(values, error);
    }
    return capacity >= count
               ? STATUS_OK
               : ERROR_INPUT(error, "there is room for %zu values; expected %zu", capacity, count);
}

size_t drybem_simulation_node_count(const DrybemSimulation *simulation) {
    return simulation ? (size_t)simulation->assembled->mesh->node_count : 0;
}

static Status read_scalar(const DrybemSimulation *simulation, int column, double *values,
                          Error *error) {
    double *other = NULL;
    if (!ALLOCATE(other, drybem_simulation_node_count(simulation))) {
        return ERROR_MEMORY(error);
    }
    const bool is_temperature = column == NODE_TEMPERATURE;
    simulation_fields(simulation->state, is_temperature ? values : other,
                      is_temperature ? other : values);
    free(other);
    return STATUS_OK;
}

typedef struct {
    int count;
    const char *names[NODE_MOST_COLUMNS];
    FlowField further[FLOW_FIELDS]; /* the columns from NODE_COLUMNS on */
} FieldList;

static FieldList list_fields(const DrybemSimulation *simulation) {
    FieldList list = {0};
    list.count = NODE_COLUMNS + flow_fields_list(simulation->state, list.further);
    for (int f = 0; f < list.count; f++) {
        list.names[f] = f < NODE_COLUMNS ? node_names[f] : list.further[f - NODE_COLUMNS].name;
    }
    return list;
}

static const char *field_name(const DrybemSimulation *simulation, size_t index) {
    const FieldList list = list_fields(simulation);
    return index < (size_t)list.count ? list.names[index] : NULL;
}

const char *drybem_simulation_field_name(const DrybemSimulation *simulation, size_t index) {
    Call call;
    call_begin(&call, NULL);
    const char *const name = simulation ? field_name(simulation, index) : NULL;
    (void)call_end(&call, STATUS_OK);
    return name;
}

static Status read_field(const DrybemSimulation *simulation, const char *name, size_t capacity,
                         double *values, Error *error) {
    REQUIRE(simulation, error);
    const size_t count = drybem_simulation_node_count(simulation);
    int column = 0;
    const FieldList list = list_fields(simulation);
    TRY(call_find_name(name, list.names, list.count, &column, error));
    TRY(check_room(capacity, values, count, error));
    if (column >= NODE_COLUMNS) {
        memcpy(values, list.further[column - NODE_COLUMNS].values, count * sizeof *values);
        return STATUS_OK;
    }
    if (column < NODE_VELOCITY) {
        return read_scalar(simulation, column, values, error);
    }
    const double(*const velocity)[3] = simulation_velocity(simulation->state);
    for (size_t node = 0; node < count; node++) {
        values[node] =
            column < NODE_POSITION
                ? velocity[node][column - NODE_VELOCITY]
                : simulation->assembled->mesh->node_position[node][column - NODE_POSITION];
    }
    return STATUS_OK;
}

DrybemStatus drybem_simulation_field(const DrybemSimulation *simulation, const char *name,
                                     size_t capacity, double *values, DrybemError *error) {
    RETURN_CALL(error, read_field(simulation, name, capacity, values, &call.error));
}

static Status sample(const DrybemSimulation *simulation, const char *name, const double position[3],
                     double *value, Error *error) {
    REQUIRE(value, error);
    *value = NAN;
    REQUIRE(simulation, error);
    REQUIRE(position, error);
    int column = 0;
    TRY(call_find_name(name, node_names, NODE_COLUMNS, &column, error));
    MeshPoint point;
    if (!isfinite(position[0] + position[1] + position[2]) ||
        !mesh_locate(simulation->assembled->mesh, position, &point)) {
        return ERROR_INPUT(error, "the position (%g, %g, %g) m is outside the mesh", position[0],
                           position[1], position[2]);
    }
    const ProbeReading gas = simulation_probe(simulation->state, &point);
    const double row[NODE_COLUMNS] = {gas.temperature, gas.vapour_concentration,
                                      gas.velocity[0], gas.velocity[1],
                                      gas.velocity[2], position[0],
                                      position[1],     position[2]};
    *value = row[column];
    return STATUS_OK;
}

DrybemStatus drybem_simulation_sample(const DrybemSimulation *simulation, const char *name,
                                      const double position[3], double *value, DrybemError *error) {
    RETURN_CALL(error, sample(simulation, name, position, value, &call.error));
}

size_t drybem_simulation_parcel_count(const DrybemSimulation *simulation) {
    return simulation ? (size_t)cloud_total(simulation_cloud(simulation->state)) : 0;
}

static Status read_parcels(const DrybemSimulation *simulation, const char *name, size_t capacity,
                           double *values, Error *error) {
    REQUIRE(simulation, error);
    const char *names[PARCEL_READINGS] = {
        [PARCEL_ID] = "id", [PARCEL_FATE] = "fate", [PARCEL_INJECTOR] = "injector"};
    memcpy(names, parcel_column_names, sizeof parcel_column_names);
    int column = 0;
    TRY(call_find_name(name, names, PARCEL_READINGS, &column, error));
    TRY(check_room(capacity, values, drybem_simulation_parcel_count(simulation), error));
    const Cloud *const cloud = simulation_cloud(simulation->state);
    for (int p = 0; p < cloud_total(cloud); p++) {
        const Parcel *const parcel = cloud_parcel(cloud, p);
        double row[PARCEL_READINGS] = {[PARCEL_ID] = parcel->id,
                                       [PARCEL_FATE] = parcel->fate,
                                       [PARCEL_INJECTOR] = parcel->injector};
        parcel_columns_read(&simulation->assembled->setup, parcel, row);
        values[parcel->id] = row[column];
    }
    return STATUS_OK;
}

DrybemStatus drybem_simulation_parcels(const DrybemSimulation *simulation, const char *name,
                                       size_t capacity, double *values, DrybemError *error) {
    RETURN_CALL(error, read_parcels(simulation, name, capacity, values, &call.error));
}

static Status write_table(const DrybemSimulation *simulation, char **text, Error *error) {
    size_t size = 0;
    FILE *const stream = open_memstream(text, &size);
    if (!stream) {
        return ERROR_MEMORY(error);
    }
    const bool is_whole = csv_print_parcels(&simulation->assembled->setup,
                                            simulation_cloud(simulation->state), stream) &&
                          !ferror(stream);
    if (fclose(stream) == 0 && is_whole && *text) {
        return STATUS_OK;
    }
    free(*text);
    *text = NULL;
    return ERROR_MEMORY(error);
}

static Status give_table(DrybemSimulation *simulation, const char **csv, Error *error) {
    REQUIRE(simulation, error);
    REQUIRE(csv, error);
    if (!simulation->parcel_table) {
        TRY(write_table(simulation, &simulation->parcel_table, error));
    }
    *csv = simulation->parcel_table;
    return STATUS_OK;
}

DrybemStatus drybem_simulation_parcel_table(DrybemSimulation *simulation, const char **csv,
                                            DrybemError *error) {
    RETURN_CALL(error, give_table(simulation, csv, &call.error));
}
