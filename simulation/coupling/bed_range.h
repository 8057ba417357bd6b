/* Measures how far a filtered bed lies from the range in which its model holds. */
#ifndef SIMULATION_COUPLING_BED_RANGE_H
#define SIMULATION_COUPLING_BED_RANGE_H

#include "simulation/coupling/bed_coupling.h"

/* Adds the spheres, with their fractions and drags, to the tally. The width is in m. */
void bed_range_observe(BedCoupling *coupling, const Cloud *cloud, double filter_width);

#endif
