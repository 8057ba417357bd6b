/* What a dryer's operator reads: the outlet air, the product, and where the feed went.
 *
 * The figures of the particles are shares and means, so a parcel's weight may be a number of
 * particles or a number per second. A figure that does not exist is NaN. */
#ifndef SIMULATION_RESULTS_DRYER_H
#define SIMULATION_RESULTS_DRYER_H

#include "simulation/results/monitor.h"
#include "simulation/results/weighting.h"

/* Parcels that held water at that moment. */
typedef struct {
    int left;           /* through any boundary */
    int stuck;          /* to a wall, whether or not they have dried there since */
    int frozen, drying; /* those of them that keep their water, and that have yet to dry */
    int airborne;       /* at the end */
    int cut_short;      /* those of them whose injector has stopped */
} WetCounts;

typedef struct DryerFigures {
    /* Time means if there are any, else at the end. */
    bool is_time_mean;
    double outlet_temperature; /* K */
    double outlet_humidity;    /* kg/kg */
    double heat_lost;          /* W */

    /* From Setup.product_start on. The shares are of the solids fed, or without any of the feed. */
    double yield, wall_loss, other_loss, airborne_share;
    double product_moisture;               /* dry basis: its water over its solids */
    double wet_product_share;              /* of the product's feed mass */
    Statistics residence_time[WEIGHTINGS]; /* s, of the product */
    Statistics drying_time[WEIGHTINGS];    /* s, of the particles that dried in that time */

    WetCounts wet;              /* over the whole run */
    bool has_size_distribution; /* so means by mass and by number differ */
} DryerFigures;

/* Whether it has left through an outlet, an inlet that collects or a wall that lets particles
 * escape, since Setup.product_start. */
bool dryer_is_product(const Setup *setup, const Parcel *parcel);

/* Whether an injector's mass flow goes on at this time, in s. */
bool dryer_is_feeding(const Injector *injector, double time);

/* `emitters` has one for each injector. */
DryerFigures dryer_figures(const Monitor *monitor, Emitter *const *emitters, const Cloud *cloud);

#endif
