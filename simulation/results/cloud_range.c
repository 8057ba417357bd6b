#include "simulation/results/cloud_range.h"

#include "base/vector.h"
#include "bdim/mesh/part.h"
#include "simulation/results/notice.h"
#include "simulation/state.h"

#define TESTED_COARSENESS 0.25 /* without the near field */
#define TESTED_NEAR_SHARE 0.6
#define TESTED_PARCEL_SHARE 0.05 /* at points */
/* A sparse feed's error has been up to 60 times its parcel share. */
#define SLIGHT_SPREAD_SHARE 5e-4
#define FEWEST_WET_PARCELS 300.0
#define TESTED_SPREAD_SHARE 0.03
#define FEW_PARCELS_SHARE 0.01 /* in its place, for fewer than FEWEST_WET_PARCELS in all */
/* Beyond both, the limiter cost compact clouds 4 to 12 % of their drying time. */
#define NOTABLE_LIMITER_SHARE 0.15
#define NOTABLE_NEAR_SHARE 0.08
/* The determinant of an element's unit normals, and the share of the volume that may be below it.
 */
#define LEANING_DETERMINANT 0.6
#define LEANING_SHARE 0.25
#define LEAST_NEAR_SHARE 0.01

static const Injector *find_heap(const Setup *setup) {
    for (int i = 0; i < setup->injector_count; i++) {
        const Injector *const injector = &setup->injectors[i];
        if (injector->type == INJECTOR_POINT && injector->count > 1 && injector->mass_flow == 0) {
            return injector;
        }
    }
    return NULL;
}

static void warn_of_mesh(const Simulation *simulation, Report *report) {
    const Injector *const heap = find_heap(simulation->setup);
    if (heap && !isnan(report->near_field_share)) {
        report_warn(report,
                    "Injector %s releases its parcels at one point and one time. Unless their "
                    "sizes part them, they dry as a tight clump, many times more slowly than "
                    "apart. Give them room with type = volume and a box.",
                    heap->name);
    } else if (report->near_field_share > TESTED_NEAR_SHARE) {
        report_warn(report,
                    "The mesh is too coarse for the cloud: the near field stands for %.0f %% of "
                    "the particles' heat, beyond the tested %.0f %%, so drying times may be off by "
                    "more than 2 %%. Refine it where the cloud is dense (mesh.cells, mesh.refine).",
                    100 * report->near_field_share, 100 * TESTED_NEAR_SHARE);
    } else if (report->near_field_share > NOTABLE_NEAR_SHARE &&
               report->limited_heat_share > NOTABLE_LIMITER_SHARE) {
        report_warn(report,
                    "The limiter moved %.0f %% of the exchanged heat round a cloud that is thinner "
                    "than the elements. That can make drying times several per cent too short. "
                    "Check with mesh.refine = 2.",
                    100 * report->limited_heat_share);
    }
    if (isnan(report->near_field_share) && report->cloud_coarseness > TESTED_COARSENESS) {
        report_warn(
            report,
            "The mesh is too coarse for the cloud (cloud_coarseness %.2f), so drying times may be "
            "3 %% or more too short. %s it where the particles "
            "are, across their paths as well as along them (mesh.cells, mesh.grading), until that "
            "figure is below %.2f.",
            report->cloud_coarseness,
            simulation->contacts ? "Refine" : "Use the near field, or refine", TESTED_COARSENESS);
    }
}

static void warn_of_leaning(const Simulation *simulation, Report *report) {
    if (!(report->near_field_share > LEAST_NEAR_SHARE)) {
        return;
    }
    const Mesh *const mesh = simulation->fields->setup->mesh;
    double volumes[2] = {0, 0};
    for (int element = 0; element < mesh_own_elements(mesh); element++) {
        const ElementMeasures *const shape =
            mesh_measures_of(simulation->fields->integrals, element);
        const double box = shape->thickness[0] * shape->thickness[1] * shape->thickness[2];
        double edge[3];
        vector_cross(shape->moment_axis[0], shape->moment_axis[1], edge);
        const double determinant = box / 8 * fabs(vector_dot(edge, shape->moment_axis[2]));
        volumes[determinant < LEANING_DETERMINANT] += box / determinant;
    }
    ranks_reduce(mesh_ranks(mesh), RANKS_SUM, volumes, 2);
    const double share = volumes[1] / (volumes[0] + volumes[1]);
    if (share > LEANING_SHARE) {
        report_warn(report,
                    "Elements that lean by more than 50 degrees fill %.0f %% of the mesh. The near "
                    "field takes them for boxes, so drying times in them can be 4 %% too short. "
                    "Make them squarer, or check with mesh.refine = 2.",
                    100 * share);
    }
}

/* The mean number of parcels that are wet at one time while mass flows feed them. NaN without. */
static double wet_at_once(const Simulation *simulation) {
    Range released = {HUGE_VAL, -HUGE_VAL};
    double wet_time = 0;
    int count = 0;
    for (int p = 0; p < cloud_total(&simulation->cloud); p++) {
        const Parcel *const parcel = cloud_parcel(&simulation->cloud, p);
        const Particle *const particle = &parcel->particle;
        if (simulation->setup->injectors[parcel->injector].mass_flow > 0 && !parcel->is_child) {
            count++;
            released = (Range){fmin(released.minimum, parcel->release_time),
                               fmax(released.maximum, parcel->release_time)};
            wet_time += particle_has_dried(particle) ? particle->drying_time
                        : particle_is_dry(particle)  ? 0
                                                     : parcel_flight_time(parcel);
        }
    }
    return wet_time > 0 && released.maximum > released.minimum
               ? fmin(count, wet_time / (released.maximum - released.minimum))
               : (double)NAN;
}

/* A feed's parcels follow each other evenly, so a few are too far apart to feel each other. */
static void warn_of_sparse_feed(const Simulation *simulation, Report *report) {
    const RunSettings *const run = &simulation->setup->run;
    if (run->steady || simulation->mean_gas || run->parcel_extent != PARCELS_SPREAD ||
        !(report->parcel_share > SLIGHT_SPREAD_SHARE)) {
        return;
    }
    const double count = wet_at_once(simulation);
    if (count < FEWEST_WET_PARCELS) {
        report_warn(report,
                    "Only about %.0f of the feed's heavy parcels are wet at one time. Each then "
                    "misses the gas that its neighbours in the real spray cool and wet, and a "
                    "narrow spray dries too fast: by about 5 %% with 170 of them, and 30 %% with "
                    "15. Raise parcels_per_second until there are %.0f.",
                    count, FEWEST_WET_PARCELS);
    }
}

static void warn_of_parcels(const Simulation *simulation, Report *report) {
    const double tested =
        report->parcels.injected < FEWEST_WET_PARCELS ? FEW_PARCELS_SHARE : TESTED_SPREAD_SHARE;
    if (report->parcel_share > tested && simulation->setup->run.parcel_extent == PARCELS_SPREAD) {
        report_warn(
            report,
            "The parcels are too heavy for this cloud. The field of a single parcel makes up "
            "%.1f %% of the resistance to drying, so drying times can be off by several per cent. "
            "Use more parcels of less weight, until that is below %.0f %%.",
            100 * report->parcel_share, 100 * tested);
    } else if (report->parcel_share > TESTED_PARCEL_SHARE) {
        report_warn(
            report,
            "The parcels are too heavy for this mesh. A parcel's particles share one point, where "
            "they disturb each other's gas by %.0f %% of the driving force on average, and so dry "
            "too slowly. Set run.parcel_extent = spread, or use more parcels, until that is below "
            "%.0f %%.",
            100 * report->parcel_share, 100 * TESTED_PARCEL_SHARE);
    }
}

void cloud_range_warn(const Simulation *simulation, Report *report) {
    warn_of_parcels(simulation, report);
    warn_of_sparse_feed(simulation, report);
    warn_of_mesh(simulation, report);
    warn_of_leaning(simulation, report);
}
