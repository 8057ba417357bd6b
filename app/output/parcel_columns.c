#include "app/output/parcel_columns.h"

#include <string.h>

const char *const parcel_column_names[PARCEL_COLUMNS] = {
    "weight",
    "diameter_m",
    "release_time_s",
    "age_s",
    "drying_time_s",
    "x_m",
    "y_m",
    "z_m",
    "velocity_x_m_s",
    "velocity_y_m_s",
    "velocity_z_m_s",
    "mean_temperature_K",
    "surface_temperature_K",
    "front_radius_ratio",
    "moisture_dry_basis",
    "area_ratio",
    "agglomerate_area_ratio",
    "primary_count",
    "primary_diameter_m",
    "distortion",
};

void parcel_columns_read(const Setup *setup, const Parcel *parcel, double row[PARCEL_COLUMNS]) {
    const Particle *const particle = &parcel->particle;
    const ParticleView view = particle_view(&setup->materials[parcel->material], particle);
    const double numbers[PARCEL_COLUMNS] = {
        parcel->weight,
        particle->diameter,
        parcel->release_time,
        particle->age,
        particle_has_dried(particle) ? particle->drying_time : (double)NAN,
        parcel->position[0],
        parcel->position[1],
        parcel->position[2],
        parcel->velocity[0],
        parcel->velocity[1],
        parcel->velocity[2],
        view.mean_temperature,
        view.surface_temperature,
        view.front_radius_ratio,
        view.moisture_dry_basis,
        parcel->structure.area_ratio,
        parcel->structure.agglomerate_area_ratio,
        parcel->structure.primary_count,
        parcel_primary_diameter(parcel),
        parcel->distortion,
    };
    memcpy(row, numbers, sizeof numbers);
}
