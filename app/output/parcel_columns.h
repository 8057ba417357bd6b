/* A parcel as a row of named numbers, for particles.csv and the library. */
#ifndef APP_OUTPUT_PARCEL_COLUMNS_H
#define APP_OUTPUT_PARCEL_COLUMNS_H

#include "simulation/setup.h"

enum {
    PARCEL_COLUMNS = 20
};

extern const char *const parcel_column_names[PARCEL_COLUMNS];

/* A figure that does not exist is NaN. */
void parcel_columns_read(const Setup *setup, const Parcel *parcel, double row[PARCEL_COLUMNS]);

#endif
