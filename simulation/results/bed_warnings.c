#include "simulation/results/bed_warnings.h"

#include "base/memory.h"
#include "base/vector.h"
#include "bdim/mesh/part.h"
#include "simulation/results/notice.h"
#include "simulation/results/regime.h"
#include "tracking/motion/drag.h"

#define NOTABLE_COARSENESS 2.0
#define NOTABLE_RELAXATION 1.0
#define NOTABLE_SURFACE_LOSS 0.03
#define NOTABLE_SIZE_RATIO 1.3
#define NOTABLE_DIAMETER 0.5 /* of the filter's width */
/* K and kg/m3: a gas that differs by less has exchanged nothing to speak of. */
#define NOTABLE_TEMPERATURE_SPAN 0.1
#define NOTABLE_VAPOUR_SPAN 1e-5
/* The force on a bed, over the highest dynamic pressure on a face of a cube like the mesh. */
#define GOVERNING_FORCE 2.0
/* With more transfer units the gas leaves in balance with the spheres, whatever the step. */
#define SATURATING_UNITS 4.0
#define ROUNDING_SPEED 1e-10 /* m/s */

bool bed_governs_flow(const BedCoupling *coupling, const Report *report) {
    const Setup *const setup = coupling->setup;
    return coupling->advanced && coupling->tally.densest > BED_NOTABLE_FRACTION &&
           vector_norm(coupling->tally.force) > GOVERNING_FORCE * setup->gas.density / 2 *
                                                    pow(report->peak_speed, 2) *
                                                    pow(setup->mesh->volume, 2.0 / 3);
}

static double sphere_volume(const Setup *setup, const Parcel *parcel) {
    return contact_is_sphere(setup->materials, parcel)
               ? M_PI / 6 * pow(parcel->particle.diameter, 3)
               : 0;
}

/* The largest share of a sphere's element that the others fill, or NaN without memory. Leaving out
 * the sphere itself keeps a small element from counting for one alone. */
static double densest_element(const Setup *setup, const Cloud *cloud) {
    const Mesh *const mesh = mesh_whole(setup->mesh);
    double *filled = NULL;
    const bool has_room = ALLOCATE(filled, mesh->element_count);
    for (int p = 0; has_room && p < cloud->count; p++) {
        const double volume = sphere_volume(setup, &cloud->parcels[p]);
        if (volume > 0) {
            filled[cloud->parcels[p].point.element] += volume;
        }
    }
    double densest = 0;
    for (int p = 0; has_room && p < cloud->count; p++) {
        const double volume = sphere_volume(setup, &cloud->parcels[p]);
        const int element = cloud->parcels[p].point.element;
        if (volume > 0) {
            densest = fmax(densest, (filled[element] - volume) / mesh->element_volume[element]);
        }
    }
    free(filled);
    densest = ranks_max(setup->ranks, densest);
    return ranks_any(setup->ranks, !has_room) ? (double)NAN : densest;
}

static void warn_of_law(const Setup *setup, double fraction, Report *report) {
    if (!drag_needs_fraction(setup->run.drag)) {
        report_warn(report,
                    "The spheres filled up to %.0f %% of the volume round them, but run.drag = %s "
                    "is a law for lone particles, and gives far too little drag in a bed. Use "
                    "beetstra, tenneti or koch_hill.",
                    100 * fraction, drag_model_name(setup->run.drag));
    }
}

static void warn_of_unfelt_volume(double fraction, Report *report) {
    report_warn(report,
                "The spheres filled up to %.0f %% of the volume round them, but the moving gas "
                "does not feel that volume. It neither speeds up between them nor presses on "
                "them, so its force on an even bed of that density is at least %.2g times too "
                "small. Set run.momentum_exchange = on, contact.volume_fraction = filtered and a "
                "dense run.drag, with two-way or full coupling.",
                100 * fraction, pow(1 - fraction, -2));
}

static void warn_of_filter(const BedCoupling *coupling, Report *report) {
    const BedTally *const tally = &coupling->tally;
    if (tally->densest > BED_DENSEST_FRACTION) {
        report_warn(report,
                    "The filtered volume fraction reached %.2f, more than equal spheres can fill, "
                    "and the gas felt %.2f there. Widen contact.filter_width, refine the mesh, or "
                    "stiffen the spheres.",
                    tally->densest, BED_DENSEST_FRACTION);
    }
    if (tally->coarsest > NOTABLE_COARSENESS) {
        report_warn(report,
                    "Spheres lay densely in elements %.1f times as wide as contact.filter_width. "
                    "Their volume fraction and drag then depend on the mesh. Refine it until that "
                    "ratio is below %g.",
                    tally->coarsest, NOTABLE_COARSENESS);
    }
    if (tally->largest > NOTABLE_DIAMETER * bed_filter_width(coupling->setup)) {
        report_warn(report,
                    "contact.filter_width is only %.2g diameters of the largest sphere, which "
                    "therefore feels much of its own volume and wake. Widen it to about %.2g m.",
                    bed_filter_width(coupling->setup) / tally->largest, 3 * tally->largest);
    }
    if (tally->size_ratio > NOTABLE_SIZE_RATIO) {
        report_warn(report,
                    "Spheres that lay densely differ in diameter by a factor of %.1f, but the drag "
                    "laws are for equal ones. In an even mixture with a factor of 2, the pressure "
                    "drop is about 10 %% too high, and the small spheres get too much of the drag "
                    "and the large ones too little. Do not rely on how they segregate.",
                    tally->size_ratio);
    }
}

static void warn_of_drag(const BedCoupling *coupling, Report *report) {
    const BedTally *const tally = &coupling->tally;
    if (tally->relaxation > NOTABLE_RELAXATION) {
        report_warn(report,
                    "A time step was %.2g times the relaxation time of spheres that lay densely. "
                    "That is stable, but their motion against each other is then not followed. "
                    "Check with a run.time_step below %.2g s.",
                    tally->relaxation, coupling->setup->run.time_step / tally->relaxation);
    }
    if (tally->surface_loss > NOTABLE_SURFACE_LOSS && report->peak_speed > ROUNDING_SPEED) {
        report_warn(report,
                    "The bed is shallow for its filter, which thins it at its free surfaces. Its "
                    "drag and pressure drop are too low by about %.0f %% or more. That falls in "
                    "proportion to contact.filter_width over the bed's depth.",
                    100 * tally->surface_loss);
    }
}

static void warn_of_stiff_exchange(const BedCoupling *coupling, Report *report) {
    const double units = coupling->tally.conductance * report->regime->gas_residence_time /
                         coupling->setup->mesh->volume;
    if (report->stiff_steps > 0 && units < SATURATING_UNITS) {
        report_warn(
            report,
            "In %d steps the spheres could bring the gas round them most of the way to their "
            "own state. A blown bed then exchanges too much heat and water, and with long steps "
            "its gas leaves at the spheres' state, though this one has only %.2g transfer units. "
            "Shorten run.time_step until stiff_steps is 0.",
            report->stiff_steps, units);
    }
}

static void warn_of_exchange(const BedCoupling *coupling, double fraction, Report *report) {
    if (report->temperature.maximum - report->temperature.minimum < NOTABLE_TEMPERATURE_SPAN &&
        report->vapour_concentration.maximum - report->vapour_concentration.minimum <
            NOTABLE_VAPOUR_SPAN) {
        return;
    }
    warn_of_stiff_exchange(coupling, report);
    report_warn(report,
                "The spheres filled up to %.0f %% of the volume round them, but each has the "
                "Nusselt and Sherwood numbers of a lone one at its slip. A packed bed's are about "
                "twice as high, which the material's transfer_factor can supply. Heat "
                "and vapour are also stored and diffuse in the spheres' %.2g %% of the mesh as in "
                "gas, so the gas there answers to a change up to %.2g times too slowly.",
                100 * fraction, 100 * coupling->tally.fullest, 1 / (1 - fraction));
}

static bool has_near_field(const RunSettings *run) {
    return run->near_field && run->self_correction && run->coupling != COUPLING_ONE_WAY &&
           !run->is_isothermal;
}

static void warn_of_near_field(Report *report) {
    report_warn(
        report,
        "run.near_field is on, but it does not hold for spheres that lie densely. A blown bed then "
        "has only about a quarter of its transfer units, and a wet bed in still gas can make heat "
        "and water from nothing. Do not use these results; set run.near_field = off.");
}

void bed_warnings_add(const BedCoupling *coupling, const Cloud *cloud, Report *report) {
    const Setup *const setup = coupling->setup;
    const bool is_blown = report->peak_speed > ROUNDING_SPEED;
    const bool is_near = has_near_field(&setup->run);
    if (!coupling->filter && setup->flow.model == FLOW_STILL && !is_near) {
        return;
    }
    const double densest =
        coupling->filter ? coupling->tally.densest : densest_element(setup, cloud);
    if (isnan(densest)) {
        report_warn(report, "There was no memory to check how densely the spheres lie.");
    }
    if (densest > BED_NOTABLE_FRACTION && is_near) {
        warn_of_near_field(report);
    }
    if (!(densest > BED_NOTABLE_FRACTION) || !(is_blown || coupling->filter)) {
        return;
    }
    const double fraction = fmin(densest, BED_DENSEST_FRACTION);
    warn_of_law(setup, fraction, report);
    if (coupling->filter) {
        warn_of_filter(coupling, report);
    }
    if (coupling->advanced) {
        warn_of_drag(coupling, report);
        warn_of_exchange(coupling, fraction, report);
    } else if (is_blown) {
        warn_of_unfelt_volume(fraction, report);
    }
}
