#include "app/output/parcel_grid.h"

#include "base/memory.h"
#include "base/vector.h"

#include <string.h>

enum {
    VTK_VERTEX = 1
};

typedef struct {
    double position[3], velocity[3];
    double diameter, weight;
    double age, drying_time, feed_mass;
    ParticleView view;
    double area_ratio, agglomerate_area_ratio, primary_count, distortion;
    int id, injector, fate, structure;
} ParcelRow;

static const struct {
    const char *name;
    VtuType type;
    int components;
    size_t offset;
} parcel_fields[] = {
    {"position_m", VTU_DOUBLE, 3, offsetof(ParcelRow, position)},
    {"velocity_m_s", VTU_DOUBLE, 3, offsetof(ParcelRow, velocity)},
    {"diameter_m", VTU_DOUBLE, 1, offsetof(ParcelRow, diameter)},
    {"weight", VTU_DOUBLE, 1, offsetof(ParcelRow, weight)},
    {"age_s", VTU_DOUBLE, 1, offsetof(ParcelRow, age)},
    {"drying_time_s", VTU_DOUBLE, 1, offsetof(ParcelRow, drying_time)},
    {"feed_mass_kg", VTU_DOUBLE, 1, offsetof(ParcelRow, feed_mass)},
    {"mean_temperature_K", VTU_DOUBLE, 1, offsetof(ParcelRow, view.mean_temperature)},
    {"front_radius_ratio", VTU_DOUBLE, 1, offsetof(ParcelRow, view.front_radius_ratio)},
    {"moisture_dry_basis", VTU_DOUBLE, 1, offsetof(ParcelRow, view.moisture_dry_basis)},
    {"area_ratio", VTU_DOUBLE, 1, offsetof(ParcelRow, area_ratio)},
    {"agglomerate_area_ratio", VTU_DOUBLE, 1, offsetof(ParcelRow, agglomerate_area_ratio)},
    {"primary_count", VTU_DOUBLE, 1, offsetof(ParcelRow, primary_count)},
    {"distortion", VTU_DOUBLE, 1, offsetof(ParcelRow, distortion)},
    {"structure", VTU_INT, 1, offsetof(ParcelRow, structure)},
    {"injector", VTU_INT, 1, offsetof(ParcelRow, injector)},
    {"fate", VTU_INT, 1, offsetof(ParcelRow, fate)},
    {"id", VTU_INT, 1, offsetof(ParcelRow, id)},
};

/* `column` has room for three doubles a parcel. */
static Status encode_parcels(const Setup *setup, const Cloud *cloud, ParcelRow *rows, void *column,
                             VtuGrid *grid, Error *error) {
    for (int p = 0; p < cloud_total(cloud); p++) {
        const Parcel *const parcel = cloud_parcel(cloud, p);
        ParcelRow *const row = &rows[cloud->is_divided ? p : parcel->id];
        *row = (ParcelRow){
            .diameter = parcel->particle.diameter,
            .weight = parcel->weight,
            .age = parcel->particle.age,
            .drying_time =
                particle_has_dried(&parcel->particle) ? parcel->particle.drying_time : (double)NAN,
            .feed_mass = parcel->feed_mass,
            .view = particle_view(&setup->materials[parcel->material], &parcel->particle),
            .id = parcel->id,
            .area_ratio = parcel->structure.area_ratio,
            .agglomerate_area_ratio = parcel->structure.agglomerate_area_ratio,
            .primary_count = parcel->structure.primary_count,
            .distortion = parcel->distortion,
            .structure = (int)parcel->structure.kind,
            .injector = parcel->injector,
            .fate = (int)parcel->fate,
        };
        vector_copy(parcel->position, row->position);
        vector_copy(parcel->velocity, row->velocity);
    }
    for (int f = 0; f < COUNT_OF(parcel_fields); f++) {
        const size_t size = (size_t)parcel_fields[f].components *
                            (parcel_fields[f].type == VTU_INT ? sizeof(int) : sizeof(double));
        for (size_t p = 0; p < (size_t)cloud_total(cloud); p++) {
            memcpy((char *)column + p * size, (char *)&rows[p] + parcel_fields[f].offset, size);
        }
        TRY(vtu_encode(&grid->arrays[f == 0 ? VTU_POINTS : VTU_FIRST_FIELD + f - 1],
                       parcel_fields[f].name, parcel_fields[f].type, parcel_fields[f].components,
                       (size_t)cloud_total(cloud), column, error));
    }
    for (int p = 0; p < cloud_total(cloud); p++) {
        ((int *)column)[p] = p;
    }
    return vtu_set_cells(grid, cloud_total(cloud), VTK_VERTEX, 1, column, error);
}

Status parcel_grid_encode(const Setup *setup, const Cloud *cloud, VtuGrid *grid, Error *error) {
    grid->point_count = cloud_total(cloud);
    ParcelRow *rows = NULL;
    double(*column)[3] = NULL;
    const Status status = ALLOCATE(rows, cloud_total(cloud)) && ALLOCATE(column, cloud_total(cloud))
                              ? encode_parcels(setup, cloud, rows, column, grid, error)
                              : ERROR_MEMORY(error);
    free(rows);
    free(column);
    return status;
}
