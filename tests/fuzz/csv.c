/* A CSV file, both as an injector's parcels and as measurements. */
#include "app/case/parcel_file.h"
#include "app/study/measurements.h"
#include "tests/fuzz/target.h"

#include <stdlib.h>

static void begin(Workshop *workshop, const char *seeds) {
    (void)workshop;
    target_copy("cases/*.csv", seeds);
    target_copy("tests/fuzz/seeds/csv/*.csv", seeds);
}

static Status read_parcels(const char *path, Error *error) {
    ParcelFile file = {0};
    const Status status = parcel_file_read(path, &file, error);
    REQUIRE(status != STATUS_OK || file.row_count > 0);
    for (int r = 0; status == STATUS_OK && r < file.row_count; r++) {
        const InjectorRow *const row = &file.rows[r];
        for (int c = 0; c < 3; c++) {
            REQUIRE(isfinite(row->position[c]) && isfinite(row->velocity[c]));
        }
        REQUIRE(row->diameter > 0 && isfinite(row->diameter));
        REQUIRE(row->weight > 0 && isfinite(row->weight));
        REQUIRE(isfinite(row->time) && (r == 0 || row->time >= row[-1].time));
    }
    free(file.rows);
    return status;
}

static Status read_measurements(const char *path, FILE *notes, Error *error) {
    Measurements measurements = {0};
    const Status status = measurements_read(path, notes, &measurements, error);
    REQUIRE(status != STATUS_OK || measurements.count > 0);
    for (int m = 0; status == STATUS_OK && m < measurements.count; m++) {
        const Measurement *const item = &measurements.items[m];
        REQUIRE(item->observable > OBSERVABLE_TIME && item->observable < OBSERVABLES);
        REQUIRE(item->observable == OBSERVABLE_DRYING_TIME || isfinite(item->time));
        REQUIRE(isfinite(item->value));
        REQUIRE(item->sigma > 0 && isfinite(item->sigma));
    }
    free(measurements.items);
    return status;
}

/* Good if either reader takes it. */
static Status read_csv(Workshop *workshop, const uint8_t *data, size_t size, Error *error) {
    const Path path = target_write(workshop->folder.text, "input.csv", data, size);
    const Status as_measurements = read_measurements(path.text, workshop->sink, error);
    const Status as_parcels = read_parcels(path.text, error);
    return as_measurements == STATUS_OK ? STATUS_OK : as_parcels;
}

const Target csv_target = {"csv", begin, read_csv, NULL};
