/* The gas among soft spheres that fill a share phi of the volume. See docs/beds.md.
 *
 * The flow's velocity W is the volume flux of gas and spheres together. It has no divergence
 * however the spheres move, and the gas's own velocity is u = (W - phi v) / (1 - phi). A sphere
 * feels its drag, and the stress in the gas that balances the drag f on the spheres in each m3
 * round it, which gives V f / (1 - phi). The flow takes the opposite of both.
 *
 * Half of the filter's variance acts on the way from the spheres to the mesh, and half on the way
 * back. With S for one half and b for the drag's coefficient, the flow meets S b S W, which is
 * symmetric and so can only dissipate. Ripples that S takes out would pass a bed without any drag,
 * so it also meets (1 - S) b (1 - S) W, which adds up to no force.
 *
 * The flow steps before the spheres do. It is given the impulse of their latest step in advance,
 * and where that is stiff it also meets a resistance to any change. Its next step settles the
 * difference to what the spheres have then really taken. */
#ifndef SIMULATION_COUPLING_BED_COUPLING_H
#define SIMULATION_COUPLING_BED_COUPLING_H

#include "simulation/coupling/momentum.h"
#include "simulation/results/report.h"
#include "simulation/setup.h"
#include "tracking/contact/moving.h"

/* Equal spheres can fill no more. */
#define BED_DENSEST_FRACTION 0.7405
/* Above this phi, spheres lie densely. */
#define BED_NOTABLE_FRACTION 0.05

typedef struct {
    double force[3];     /* N, of the gas on all spheres in the latest step */
    double densest;      /* the largest phi at a sphere, before it is limited */
    double fullest;      /* the largest share of the mesh that spheres have filled */
    double coarsest;     /* the widest element with a notable phi, over the filter's width */
    double relaxation;   /* the longest step there, over a sphere's relaxation time */
    double largest;      /* m: the largest diameter there */
    double size_ratio;   /* the most by which diameters there have differed at one time */
    double surface_loss; /* about the share of its drag that the filter takes from a resting bed */
    double
        conductance; /* m3/s: of all spheres for heat in the latest step, over the gas's capacity */
    int stiff_steps;
} BedTally;

/* All zero is one that does nothing, as it is unless contact.volume_fraction is filtered. Nodal
 * arrays are [node_count], and null unless the gas feels drag. */
typedef struct {
    const Setup *setup;
    const double *node_volume;
    struct MeshFilter *filter;
    struct WallLayer *walls;
    struct WallExchange *wall_exchange; /* null unless the gas feels drag, heat and vapour */
    double (*advanced)[3];              /* N s that the flow gets in advance, before the filter */
    double *resistance;                 /* kg/s, and N s: as in FlowLoads */
    double (*resisted)[3];
    double (*ripple)[3]; /* m/s: what the filter takes out of W, at its marked nodes */
    int count, capacity;
    struct BedSphere *spheres; /* [count] */
    SteadyDrag *drags;         /* by index in the cloud */
    BedTally tally;
} BedCoupling;

/* m: the filter's full width at half its height, and its standard deviation. */
double bed_filter_width(const Setup *setup);
double bed_filter_deviation(const Setup *setup);

/* Release it after a failure too. */
Status bed_coupling_initialise(GasField fields[FIELD_KINDS], const GasRows *rows,
                               BedCoupling *coupling, Error *error);
void bed_coupling_release(BedCoupling *coupling);

/* Adds the resistance, if any node needs one. */
void bed_coupling_load(const BedCoupling *coupling, FlowLoads *loads);

/* Sets `drags` for the coming step. Fixed spheres must have been stopped. */
Status bed_coupling_before_move(BedCoupling *coupling, const CarrierGas *carrier,
                                const Contacts *contacts, const Cloud *cloud, Error *error);

/* Adds to the flow's next impulse and to the exchange's tally, and makes each flight's slip that
 * against the gas's own velocity. */
void bed_coupling_after_move(BedCoupling *coupling, const Cloud *cloud, Paths *paths,
                             MomentumExchange *momentum);

/* For the balance: counts the advance that the next impulse holds as a force on the gas. */
void bed_coupling_account(const BedCoupling *coupling, FlowMomentum *gas);

void bed_coupling_archive(BedCoupling *coupling, Archive *archive);

#endif
