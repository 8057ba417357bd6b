/* The parcels as a VTK grid of vertices. */
#ifndef APP_OUTPUT_PARCEL_GRID_H
#define APP_OUTPUT_PARCEL_GRID_H

#include "app/output/vtu.h"
#include "simulation/setup.h"

/* Fills an empty grid. Release it after a failure too. */
Status parcel_grid_encode(const Setup *setup, const Cloud *cloud, VtuGrid *grid, Error *error);

#endif
