/* Releases parcels into the cloud. */
#ifndef TRACKING_INJECTION_INJECTOR_H
#define TRACKING_INJECTION_INJECTOR_H

#include "tracking/cloud.h"
#include "tracking/injection/sizes.h"

#include <math.h>

typedef enum {
    SCATTER_RANDOM,
    SCATTER_EVEN,
    SCATTER_AUTO, /* even for parcels lighter than one particle, which stand for a mean cloud */
} Scatter;

typedef enum {
    INJECTOR_BOUNDARY, /* uniform by area over a boundary */
    INJECTOR_POINT,
    INJECTOR_VOLUME, /* uniform over the mesh, or over its part within a box */
    INJECTOR_SOLID_CONE,
    INJECTOR_HOLLOW_CONE,
    INJECTOR_RING,
    INJECTOR_FILE,  /* a list of parcels, which a mass flow goes through again and again */
    INJECTOR_CLUMP, /* soft spheres, packed round a point */
} InjectorType;

/* Of a cone or a ring, whose centre is the injector's position. */
typedef struct {
    double direction[3];         /* of the axis */
    double angle;                /* rad from the axis; a ring may point inwards, below zero */
    bool has_inner_angle;        /* hollow cone; else that of its film */
    double inner_angle;          /* rad */
    double inner_diameter;       /* m, of a ring */
    double outer_diameter;       /* m, of a ring or an orifice */
    bool has_speed;              /* or a pressure drop; else as for any injector */
    double speed;                /* m/s */
    double pressure_drop;        /* Pa; if positive, it sets the speed */
    double velocity_coefficient; /* the speed over Bernoulli's */
} NozzleSettings;

typedef struct {
    int line;           /* for messages */
    double position[3]; /* m */
    double velocity[3]; /* m/s */
    double diameter;    /* m */
    double weight;      /* multiplies the injector's */
    double time;        /* s after the injector's start; ascending from row to row */
    double temperature; /* K, or 0 for the injector's */
} InjectorRow;

typedef enum {
    PARCELS_EQUAL_MASS,
    PARCELS_EQUAL_COUNT,
} ParcelSharing;

typedef enum {
    PLACEMENT_AREA,
    PLACEMENT_FLUX, /* in proportion to the gas that enters */
} BoundaryPlacement;

/* Of soft spheres in a volume. */
typedef enum {
    ARRANGEMENT_RANDOM,
    ARRANGEMENT_LATTICE,
} Arrangement;

typedef struct {
    const char *name;
    InjectorType type;
    int material;
    int count;                 /* parcels */
    double weight;             /* particles in each */
    double diameter;           /* m */
    double temperature;        /* K */
    double position[3];        /* m, of a point, cone or ring */
    double lower[3], upper[3]; /* m, of a box */
    double velocity[3];        /* m/s */
    double moisture_dry_basis;
    double primary_diameter; /* m; if positive, the particles are agglomerates of these */
    SizeDistribution sizes;
    NozzleSettings nozzle;
    const InjectorRow *rows;     /* INJECTOR_FILE */
    double start;                /* s */
    double mass;                 /* kg; if positive, it sets the weights of the `count` parcels */
    double mass_flow;            /* kg/s; if positive, the injection is continuous */
    double parcel_rate;          /* 1/s, with a mass flow */
    double duration;             /* s, likewise; 0 for the rest of the run */
    double fixed_from;           /* s, with `is_fixed` */
    double fixed_until;          /* s, likewise; 0 for the rest of the run */
    int boundary;                /* INJECTOR_BOUNDARY */
    int row_count;               /* INJECTOR_FILE */
    ParcelSharing parcels;       /* with a mass or a mass flow */
    BoundaryPlacement placement; /* INJECTOR_BOUNDARY */
    Scatter scatter;             /* INJECTOR_BOUNDARY and INJECTOR_VOLUME */
    Arrangement arrangement;     /* INJECTOR_VOLUME */
    bool is_fixed;               /* its soft spheres stay where they are */
    bool has_box;                /* INJECTOR_VOLUME */
    bool has_velocity;           /* else parcels start with the gas velocity */
    bool has_moisture;           /* else parcels start with their material's */
    bool rows_have_velocity;
} Injector;

static inline bool injector_is_by_mass(const Injector *injector) {
    return injector->mass > 0 || injector->mass_flow > 0;
}

/* The row of the parcel with this number, or null. */
static inline const InjectorRow *injector_row(const Injector *injector, int number) {
    return injector->type == INJECTOR_FILE ? &injector->rows[number % injector->row_count] : 0;
}

/* For particle_initialise_wet. */
static inline double injector_moisture(const Injector *injector) {
    return injector->has_moisture ? injector->moisture_dry_basis : (double)NAN;
}

/* Refuses an injector that does not reach into the mesh. */
Status injector_check(const Injector *injector, const Mesh *mesh, Error *error);

/* An injector at work. It does not change as the run goes on. */
typedef struct Emitter Emitter;

/* Parcels depend on the seed, `index` and their number within the injector alone. A mass flow
 * stops at `end_time`, in s. Refuses a cone or ring that reaches out of the mesh. */
Status emitter_create(const Injector *injector, int index, const CarrierGas *carrier, uint64_t seed,
                      double end_time, Emitter **emitter, Error *error);
void emitter_destroy(Emitter *emitter);

/* s: when the last parcel is due; zero without any. */
double emitter_last_time(const Emitter *emitter);

/* The number of parcels that are due by a time, in s, and a factor of their weights. For a mass
 * flow of unequal parcels both depend on the end time, if that cuts the flow short. */
int emitter_due(const Emitter *emitter, double time);
double emitter_parcel_scale(const Emitter *emitter);

/* The injector's parcel of this number at its release, but for its place and velocity. */
Status emitter_fill(const Emitter *emitter, int number, Parcel *parcel, Error *error);

/* Appends the parcels that are due after `from` and up to `to`, in s. */
Status emitter_emit(const Emitter *emitter, const CarrierGas *carrier, double from, double to,
                    Cloud *cloud, Error *error);

/* The same for the injector's parcels from number `first` up to `end`. */
Status emitter_emit_numbers(const Emitter *emitter, const CarrierGas *carrier, int first, int end,
                            Cloud *cloud, Error *error);

/* Gives a new parcel the gas's velocity, unless its injector states one. */
void injector_follow_gas(const Injector *injector, const CarrierGas *carrier, Parcel *parcel);

/* Appends at once all the parcels that are due up to `time`, in s. */
Status injector_release(const Injector *injector, int index, const CarrierGas *carrier,
                        uint64_t seed, double time, Cloud *cloud, Error *error);

#endif
