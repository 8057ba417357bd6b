/* The porous material of cases/channel_1000.ini, for studies, tests and benchmarks. */
#ifndef APP_VERIFY_CHANNEL_MATERIAL_H
#define APP_VERIFY_CHANNEL_MATERIAL_H

#include "bem_particle/particle.h"

/* Initialisers of a Material: with the two values that the case fits, or with others. */
#define CHANNEL_MATERIAL CHANNEL_MATERIAL_WITH(2.6186e-6, 0.91644)
#define CHANNEL_MATERIAL_WITH(diffusivity, factor)                                                 \
    {                                                                                              \
        .model = MATERIAL_POROUS, .porosity = 0.86, .density = 1007, .wet_heat_capacity = 3835,    \
        .dry_heat_capacity = 1129, .wet_conductivity = 0.508, .dry_conductivity = 0.0512,          \
        .porosity_exponent = 1.9, .crust_diffusivity = (diffusivity), .transfer_factor = (factor)  \
    }

#endif
