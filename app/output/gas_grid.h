/* The gas's mesh and fields as a VTK grid. */
#ifndef APP_OUTPUT_GAS_GRID_H
#define APP_OUTPUT_GAS_GRID_H

#include "app/output/vtu.h"
#include "simulation/simulation.h"

/* Arrays are [node_count]. */
typedef struct {
    VtuGrid vtu;
    double *temperature, *vapour; /* scratch */
    double (*velocity)[3];        /* as it stands in `vtu` */
} GasGrid;

/* Of a part, it has the rank's own elements. A linear grid has eight cells for each. Release it
 * after a failure too. */
Status gas_grid_initialise(const Mesh *mesh, bool is_linear, GasGrid *grid, Error *error);
void gas_grid_release(GasGrid *grid);

Status gas_grid_set_present(GasGrid *grid, const Simulation *simulation, Error *error);
Status gas_grid_set_means(GasGrid *grid, const Simulation *simulation, Error *error);

#endif
