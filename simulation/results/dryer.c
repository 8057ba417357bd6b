#include "simulation/results/dryer.h"

/* Feed masses that differ by less than this share are of one size. */
#define LEAST_SPREAD 1e-6

typedef enum {
    END_PRODUCT,
    END_WALL,
    END_ELSEWHERE, /* out through an inlet, or lost */
    END_EVAPORATED,
    ENDS,
} End;

static bool has_ended_in_time(const Setup *setup, const Parcel *parcel) {
    return parcel->fate != PARCEL_AIRBORNE &&
           parcel->release_time + parcel_flight_time(parcel) >= setup->product_start;
}

static End end_of(const Setup *setup, const Parcel *parcel) {
    if (parcel->fate == PARCEL_DEPOSITED) {
        return END_WALL;
    }
    if (particle_has_vanished(&parcel->particle)) {
        return END_EVAPORATED;
    }
    return parcel->fate == PARCEL_ESCAPED &&
                   (setup->gas_boundaries[parcel->boundary].type != BOUNDARY_INLET ||
                    setup->particle_boundaries[parcel->boundary].collects)
               ? END_PRODUCT
               : END_ELSEWHERE;
}

bool dryer_is_product(const Setup *setup, const Parcel *parcel) {
    return has_ended_in_time(setup, parcel) && end_of(setup, parcel) == END_PRODUCT;
}

bool dryer_is_feeding(const Injector *injector, double time) {
    return injector->mass_flow > 0 && time > injector->start &&
           (injector->duration == 0 || injector->start + injector->duration >= time * (1 - 1e-12));
}

static double solids_of(const Setup *setup, const Parcel *parcel) {
    return parcel->weight *
           particle_dry_mass(&setup->materials[parcel->material], &parcel->particle);
}

/* kg of solids, or of feed. */
typedef struct {
    double fed; /* since the product's start */
    double ended[ENDS];
} Shares;

static void add_share(const Setup *setup, const Parcel *parcel, double amount, Shares *shares) {
    shares->fed += parcel->release_time >= setup->product_start ? amount : 0;
    shares->ended[end_of(setup, parcel)] += has_ended_in_time(setup, parcel) ? amount : 0;
}

/* kg since the product's start, by the parcels as they were released. */
static double recall_feed(const Setup *setup, Emitter *const *emitters, double time,
                          bool of_solids) {
    double fed = 0;
    for (int i = 0; i < setup->injector_count; i++) {
        for (int number = emitter_due(emitters[i], time) - 1; number >= 0; number--) {
            Parcel parcel;
            Error cause;
            if (emitter_fill(emitters[i], number, &parcel, &cause) != STATUS_OK) {
                return NAN;
            }
            if (parcel.release_time < setup->product_start) {
                break;
            }
            fed += of_solids ? solids_of(setup, &parcel) : weighting_of(&parcel, BY_MASS);
        }
    }
    return fed;
}

/* What was in the air at the start may leave too, so the whole is the larger of in and out. */
static void share_out(const Setup *setup, Emitter *const *emitters, const Cloud *cloud, double time,
                      DryerFigures *figures) {
    Shares solids = {0};
    Shares feed = {0};
    double water = 0;
    double wet_feed = 0;
    bool has_solids = false;
    for (int p = 0; p < cloud_total(cloud); p++) {
        const Parcel *const parcel = cloud_parcel(cloud, p);
        const Material *const material = &setup->materials[parcel->material];
        const double own = solids_of(setup, parcel);
        has_solids |= own > 0;
        add_share(setup, parcel, own, &solids);
        add_share(setup, parcel, weighting_of(parcel, BY_MASS), &feed);
        if (dryer_is_product(setup, parcel)) {
            water += parcel->weight * particle_water(material, &parcel->particle);
            wet_feed += particle_is_dry(&parcel->particle) ? 0 : weighting_of(parcel, BY_MASS);
        }
    }
    Shares *const shares = has_solids ? &solids : &feed;
    /* After a merger, a parcel's release time no longer tells when its matter was fed. */
    if (setup->collisions.detection != DETECTION_NONE && setup->product_start > 0) {
        shares->fed = recall_feed(setup, emitters, time, has_solids);
    }
    double ended = 0;
    for (End end = 0; end < ENDS; end++) {
        ended += shares->ended[end];
    }
    const double whole = shares->fed + ended > 0 ? fmax(shares->fed, ended) : (double)NAN;
    figures->yield = has_solids ? shares->ended[END_PRODUCT] / whole : (double)NAN;
    figures->wall_loss = shares->ended[END_WALL] / whole;
    figures->other_loss = shares->ended[END_ELSEWHERE] / whole;
    /* The two sums differ by rounding even when nothing is left. */
    figures->airborne_share = whole - ended < 1e-12 * whole ? 0 : 1 - ended / whole;
    figures->product_moisture =
        solids.ended[END_PRODUCT] > 0 ? water / solids.ended[END_PRODUCT] : (double)NAN;
    figures->wet_product_share =
        feed.ended[END_PRODUCT] > 0 ? wet_feed / feed.ended[END_PRODUCT] : (double)NAN;
}

/* Those that dried within a span of time are a fair sample of a steady feed. Those that were
 * released within it are not, since the slowest are still wet at its end. */
static void gather_times(const Setup *setup, const Cloud *cloud, Weighting weighting,
                         DryerFigures *figures) {
    Moments residence = {0};
    Moments drying = {0};
    for (int p = 0; p < cloud_total(cloud); p++) {
        const Parcel *const parcel = cloud_parcel(cloud, p);
        const Particle *const particle = &parcel->particle;
        if (dryer_is_product(setup, parcel)) {
            moments_add(&residence, parcel_flight_time(parcel), weighting_of(parcel, weighting));
        }
        if (particle_has_dried(particle) &&
            parcel->release_time + particle->drying_time >= setup->product_start) {
            moments_add(&drying, particle->drying_time, weighting_of(parcel, weighting));
        }
    }
    figures->residence_time[weighting] = moments_statistics(&residence);
    figures->drying_time[weighting] = moments_statistics(&drying);
}

static void count_parcels(const Setup *setup, const Cloud *cloud, double time,
                          DryerFigures *figures) {
    Moments masses = {0};
    for (int p = 0; p < cloud_total(cloud); p++) {
        const Parcel *const parcel = cloud_parcel(cloud, p);
        const bool is_wet = !particle_is_dry(&parcel->particle);
        const bool is_aloft = is_wet && parcel->fate == PARCEL_AIRBORNE;
        moments_add(&masses, parcel->feed_mass, parcel->weight);
        figures->wet.left += is_wet && parcel->fate == PARCEL_ESCAPED;
        figures->wet.stuck += parcel_stuck_wet(parcel);
        figures->wet.frozen += parcel_stuck_wet(parcel) && !parcel->dries_on_wall;
        figures->wet.drying += is_wet && parcel->dries_on_wall;
        figures->wet.airborne += is_aloft;
        figures->wet.cut_short += is_aloft && !setup->run.steady &&
                                  !dryer_is_feeding(&setup->injectors[parcel->injector], time);
    }
    figures->has_size_distribution = masses.maximum > (1 + LEAST_SPREAD) * masses.minimum;
}

static double reading(const Monitor *monitor, int channel) {
    return monitor->mean_duration > 0 ? channel_mean(&monitor->channels[channel])
                                      : monitor->channels[channel].latest;
}

DryerFigures dryer_figures(const Monitor *monitor, Emitter *const *emitters, const Cloud *cloud) {
    const Setup *const setup = monitor->setup;
    DryerFigures figures = {.is_time_mean = monitor->mean_duration > 0,
                            .outlet_temperature = reading(monitor, CHANNEL_OUTLET_TEMPERATURE),
                            .outlet_humidity = reading(monitor, CHANNEL_OUTLET_HUMIDITY),
                            .heat_lost = reading(monitor, CHANNEL_HEAT_LOST)};
    share_out(setup, emitters, cloud, monitor->channels[CHANNEL_TIME].latest, &figures);
    for (Weighting weighting = 0; weighting < WEIGHTINGS; weighting++) {
        gather_times(setup, cloud, weighting, &figures);
    }
    count_parcels(setup, cloud, monitor->channels[CHANNEL_TIME].latest, &figures);
    return figures;
}
