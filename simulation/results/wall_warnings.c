/* docs/turbulence.md has the measurements behind the limits. */
#include "simulation/results/wall_warnings.h"

#include "base/vector.h"
#include "bdim/flow/face.h"
#include "simulation/results/notice.h"

/* Of the volume of the mesh, between its walls and the true ones. */
#define NOTABLE_OFFSET_SHARE 0.05
/* Of the thickness of the elements on a wall. */
#define LEAST_OFFSET_SHARE 0.1
/* With the default offset, one element spans most of the buffer layer between these y+. */
#define LEAST_BUFFER_DISTANCE 1.5
#define MOST_BUFFER_DISTANCE 3.0
/* Of the volume and the time. */
#define NOTABLE_LIMITED_SHARE 0.01

static void warn_of_widening(const Setup *setup, Report *report) {
    double volume = 0;
    for (int b = 0; b < setup->mesh->boundary_count; b++) {
        volume += report->flow.walls[b].area * report->flow.walls[b].offset;
    }
    if (volume > NOTABLE_OFFSET_SHARE * setup->mesh->volume) {
        report_warn(report,
                    "The wall laws take the true walls to stand outside the mesh, which here makes "
                    "the passages %.0f %% wider. The walls' friction and heat flow may be far too "
                    "low. %s until this is below %g %%.",
                    100 * volume / setup->mesh->volume,
                    setup->flow.turbulence.wall_offset > 0
                        ? "Lower flow.wall_offset"
                        : "Make the elements on the walls thinner, as mesh.wall_grading does,",
                    100 * NOTABLE_OFFSET_SHARE);
    }
}

/* m, by area. */
static double mean_thickness(const Mesh *mesh, int boundary) {
    double area = 0;
    double volume = 0;
    for (int face = 0; face < mesh->face_count; face++) {
        if (mesh->face_to_boundary[face] == boundary) {
            const ElementMap *const map = &mesh->element_map[mesh->face_to_element[face][0]];
            const double own = face_area(mesh, face);
            area += own;
            volume += own * 2 / vector_norm(map->gradient[mesh->face_to_side[face][0] / 2]);
        }
    }
    return volume / area;
}

static void warn_of_small_offset(const Setup *setup, Report *report) {
    const double offset = setup->flow.turbulence.wall_offset;
    for (int b = 0; offset > 0 && b < setup->mesh->boundary_count; b++) {
        const double thickness =
            report->flow.walls[b].area > 0 ? mean_thickness(setup->mesh, b) : 0;
        if (offset < LEAST_OFFSET_SHARE * thickness) {
            report_warn(report,
                        "flow.wall_offset is only %.2g of the thickness of the elements on "
                        "boundary %.100s. They cannot hold the steep layer that is then left to "
                        "them, and the wall's friction and heat flow may be tens of per cent off. "
                        "Leave the key out, or raise it to %.3g m at least.",
                        offset / thickness, setup->mesh->boundary_name[b],
                        LEAST_OFFSET_SHARE * thickness);
            return;
        }
    }
}

static void warn_of_buffer_layer(const Setup *setup, Report *report) {
    const TurbulenceSettings *const turbulence = &setup->flow.turbulence;
    if (turbulence->model != TURBULENCE_SST || turbulence->wall_offset > 0) {
        return;
    }
    for (int b = 0; b < setup->mesh->boundary_count; b++) {
        const WallFigures *const wall = &report->flow.walls[b];
        if (wall->area > 0 && wall->mean_distance > LEAST_BUFFER_DISTANCE &&
            wall->mean_distance < MOST_BUFFER_DISTANCE) {
            report_warn(report,
                        "Boundary %.100s has a mean y+ of %.2g, at which one element spans most of "
                        "the buffer layer. In a channel that adds 4 to 9 %% to the speed at a "
                        "given friction. Make the elements on it thinner or thicker, or set "
                        "flow.wall_offset to half their thickness.",
                        setup->mesh->boundary_name[b], wall->mean_distance);
            return;
        }
    }
}

static void warn_of_limited_steps(Report *report) {
    if (report->flow.limited_time > NOTABLE_LIMITED_SHARE * report->time) {
        report_warn(
            report,
            "SST held back the change of k or omega in %.2g %% of the volume and time. That "
            "happens at sharp fronts, as when turbulence first enters calm gas, and may delay "
            "them. If the results depend on such a front, compare them on a finer mesh.",
            100 * report->flow.limited_time / report->time);
    }
}

void wall_warnings_add(const Setup *setup, Report *report) {
    if (report->flow.walls && setup->flow.model == FLOW_SOLVE) {
        warn_of_widening(setup, report);
        warn_of_small_offset(setup, report);
        warn_of_buffer_layer(setup, report);
        warn_of_limited_steps(report);
    }
}
