/* What the coupling of a filtered bed knows of a sphere in one step. */
#ifndef SIMULATION_COUPLING_BED_SPHERE_H
#define SIMULATION_COUPLING_BED_SPHERE_H

#include "bdim/condensed/quad.h"
#include "bdim/mesh/mesh.h"

typedef struct BedSphere {
    int parcel;
    MeshPoint point;     /* where it is expected in the middle of the step */
    double mass, volume; /* kg and m3 */
    bool is_fixed;
    double fraction; /* phi, within its limits */
    double scale;    /* by which the limit has lowered it */
    Quad solids;     /* m/s and 1: phi v, and phi */
    Quad gas;        /* m/s: u */
    Quad drag;       /* N, expected as a mean over the step */
} BedSphere;

#endif
