/* The figures that characterise a case before anything is solved. NaN where there is none. */
#ifndef APP_CASE_SCALES_H
#define APP_CASE_SCALES_H

#include "simulation/setup.h"

typedef struct {
    int faces;
    double area;      /* m2 */
    double perimeter; /* m */
} BoundarySize;

Status scales_measure_boundary(const Mesh *mesh, int boundary, BoundarySize *size, Error *error);

typedef struct {
    /* The largest of: an inlet's, by mean speed and hydraulic diameter; a sliding wall's, by its
     * speed and its length along that. */
    double reynolds;
    /* By the peak speed on a boundary, the longest element edge and the smaller diffusivity. */
    double cell_peclet;
    double parcels, particles;
    double particle_mass; /* kg, wet */
    double mass_loading;  /* over the gas in the mesh */
    double cooling;       /* K: of all that gas, if it alone gave the water's latent heat */
} Scales;

Status scales_evaluate(const Setup *setup, Scales *scales, Error *error);

#endif
