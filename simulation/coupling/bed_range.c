#include "simulation/coupling/bed_range.h"

#include "base/vector.h"
#include "simulation/coupling/bed_sphere.h"

/* Of the gas's speed between them: spheres that are slower lie at rest. */
#define RESTING_SPEED 0.01
/* A free surface takes the drag of 0.3 of the filter's width off a bed's depth, as measured, and
 * the solid of 0.17 of it off the sum of phi over the spheres, as a Gaussian does. */
#define LOSS_OVER_DEFICIT 1.77

enum {
    FRACTION_BINS = 2048
};

static void note_range(BedCoupling *coupling, double filter_width) {
    const Setup *const setup = coupling->setup;
    BedTally *const tally = &coupling->tally;
    double flattest = HUGE_VAL;
    for (int s = 0; s < coupling->count; s++) {
        const BedSphere *const sphere = &coupling->spheres[s];
        tally->densest = fmax(tally->densest, sphere->solids[3]);
        if (sphere->fraction > BED_NOTABLE_FRACTION) {
            const ElementMap *const map = &setup->mesh->element_map[sphere->point.element];
            for (int a = 0; a < 3; a++) {
                flattest = fmin(flattest, vector_dot(map->gradient[a], map->gradient[a]));
            }
            const double rate = sphere->is_fixed ? 0 : coupling->drags[sphere->parcel].rate;
            tally->relaxation = fmax(tally->relaxation, rate * setup->run.time_step);
        }
    }
    if (flattest < HUGE_VAL) {
        tally->coarsest = fmax(tally->coarsest, 2 / sqrt(flattest) / filter_width);
    }
}

static void note_sizes(BedCoupling *coupling, const Cloud *cloud) {
    Range dense = {HUGE_VAL, 0};
    for (int s = 0; s < coupling->count; s++) {
        const double diameter = cloud->parcels[coupling->spheres[s].parcel].particle.diameter;
        if (coupling->spheres[s].fraction > BED_NOTABLE_FRACTION) {
            dense = (Range){fmin(dense.minimum, diameter), fmax(dense.maximum, diameter)};
        }
    }
    coupling->tally.largest = fmax(coupling->tally.largest, dense.maximum);
    coupling->tally.size_ratio = fmax(coupling->tally.size_ratio, dense.maximum / dense.minimum);
}

/* The median of phi is that within the bed, and the surfaces pull the mean below it. A bed that the
 * gas carries has the pressure drop of its weight, whatever the filter. */
static double surface_loss(const BedCoupling *coupling, const Cloud *cloud) {
    const double bin_width = BED_DENSEST_FRACTION / (FRACTION_BINS - 1);
    int counts[FRACTION_BINS] = {0};
    double sum = 0;
    double motion = 0;
    for (int s = 0; s < coupling->count; s++) {
        const BedSphere *const sphere = &coupling->spheres[s];
        counts[(int)(sphere->fraction / bin_width)]++;
        sum += sphere->fraction;
        motion += vector_norm(cloud->parcels[sphere->parcel].velocity) -
                  RESTING_SPEED * sqrt(quad_sum(sphere->gas * sphere->gas));
    }
    int bin = 0;
    for (int below = counts[0]; 2 * below < coupling->count; below += counts[bin]) {
        bin++;
    }
    const double median = (bin + 0.5) * bin_width;
    return motion < 0 && median > BED_NOTABLE_FRACTION
               ? LOSS_OVER_DEFICIT * (1 - sum / coupling->count / median)
               : 0;
}

void bed_range_observe(BedCoupling *coupling, const Cloud *cloud, double filter_width) {
    if (coupling->advanced) {
        coupling->tally.surface_loss = surface_loss(coupling, cloud);
    }
    note_range(coupling, filter_width);
    note_sizes(coupling, cloud);
}
