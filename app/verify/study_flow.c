/* The solved flow. Every solve starts from rest. */
#include "app/verify/studies.h"

#include "app/verify/flow_cavity.h"
#include "app/verify/flow_exact.h"
#include "app/verify/flow_straight.h"
#include "app/verify/shipped_case.h"
#include "base/memory.h"
#include "bdim/mesh/gmsh/gmsh.h"

#include <math.h>

#define PIPE_MESH "pipe.msh"

static Status refine_kovasznay(Study *study, Error *error) {
    static const char *const names[2] = {"uniform", "curved"};
    StudyTable table = {
        .file = "flow_space",
        .title = "Kovasznay's flow at Re = 40",
        .series_heading = "mesh",
        .columns = {{"elements per side", NULL, true}, {"relative RMS error", NULL, true}},
        .has_order = true};
    const int meshes = study->quick ? 1 : 2;
    double orders[2];
    for (int curved = 0; curved < meshes; curved++) {
        for (int cells = 4; cells <= (study->quick ? 8 : 16); cells *= 2) {
            double rms = NAN;
            TRY(flow_kovasznay_error(cells, curved, &rms, error));
            STUDY_ROW(&table, names[curved], cells, rms);
        }
        orders[curved] = study_table_order(&table, table.row_count - 1);
    }
    TRY(study_publish(study, &table, error));
    for (int curved = 0; curved < meshes; curved++) {
        study_check(study, orders[curved], 2 - STUDY_ORDER_SLACK, HUGE_VAL,
                    "last order on the %s mesh", names[curved]);
    }
    return STATUS_OK;
}

/* The mesh's error depends a little on the step, which puts a floor under the change: 3e-6 on 4^3
 * elements. So shorter steps need a finer mesh to show their order. */
static Status refine_ethier_steinman(Study *study, Error *error) {
    StudyTable table = {.file = "flow_time",
                        .title = "The decaying flow of Ethier and Steinman",
                        .series_heading = "scheme",
                        .columns = {{"steps", NULL, true},
                                    {"change on halving the step", NULL, true},
                                    {"relative RMS error"}},
                        .has_order = true};
    for (int steps = 8; steps <= (study->quick ? 16 : 32); steps *= 2) {
        FlowTimeErrors errors;
        TRY(flow_ethier_steinman_errors(study->quick ? 4 : 8, steps, &errors, error));
        STUDY_ROW(&table, "BDF2", steps, errors.step_error, errors.error);
    }
    TRY(study_publish(study, &table, error));
    study_check(study, study_table_order(&table, table.row_count - 1), 2 - STUDY_ORDER_SLACK,
                HUGE_VAL, "last order in time");
    return STATUS_OK;
}

Status study_flow_order(Study *study, Error *error) {
    TRY(refine_kovasznay(study, error));
    return refine_ethier_steinman(study, error);
}

static double percent_off(double value, double reference) {
    return 100 * fabs(value / reference - 1);
}

/* A square duct of unit width. */
typedef struct {
    const char *name;
    int across, along;
    double length, grading, wall_grading;
    FlowStraight flow;
} Duct;

Status study_flow_duct(Study *study, Error *error) {
    static const Duct full[] = {{"channel", 10, 70, 2000 / 15.0, 1, 1, {76, PROFILE_DEVELOPED, 0}},
                                {"uniform inlet", 8, 24, 20, 8, 2, {76, PROFILE_UNIFORM, 50}}};
    static const Duct quick[] = {{"short", 4, 8, 10, 1, 1, {20, PROFILE_DEVELOPED, 30}}};
    const Duct *const ducts = study->quick ? quick : full;
    StudyTable table = {.file = "flow_duct",
                        .title = "Flow and heat transfer in a square duct",
                        .series_heading = "duct",
                        .columns = {{"elements across"},
                                    {"peak error", "%"},
                                    {"flow rate error", "%"},
                                    {"profile error", "%"},
                                    {"Nusselt error", "%"}},
                        .scatter = true,
                        .limit = study->quick ? 1 : 0.3};
    StudyTally peak = {0};
    StudyTally rate = {0};
    StudyTally nusselt = {0};
    for (int d = 0; d < (study->quick ? COUNT_OF(quick) : COUNT_OF(full)); d++) {
        const Duct *const duct = &ducts[d];
        const MeshBox box = {.size = {1, 1, duct->length},
                             .cells = {duct->across, duct->across, duct->along},
                             .grading = {1, 1, duct->grading},
                             .wall_grading = {duct->wall_grading, duct->wall_grading, 1}};
        FlowStraightFigures figures;
        TRY(flow_straight_box(&box, &duct->flow, &figures, error));
        const double peak_error = percent_off(figures.peak_over_mean, SQUARE_PEAK_OVER_MEAN);
        double nusselt_error = NAN;
        if (duct->flow.peclet > 0) {
            nusselt_error = percent_off(figures.nusselt, SQUARE_NUSSELT);
            study_tally(&nusselt, nusselt_error);
        }
        study_tally(&peak, peak_error);
        study_tally(&rate, 100 * figures.flow_rate_error);
        STUDY_ROW(&table, duct->name, duct->across, peak_error, 100 * figures.flow_rate_error,
                  100 * figures.profile_error, nusselt_error);
    }
    TRY(study_publish(study, &table, error));
    study_check(study, rate.worst, -HUGE_VAL, study->quick ? 0.5 : 0.1, "flow rate error, %%");
    study_check(study, peak.worst, -HUGE_VAL, table.limit, "error of peak over mean, %%");
    study_check(study, nusselt.worst, -HUGE_VAL, study->quick ? 2 : 1, "Nusselt number error, %%");
    return STATUS_OK;
}

Status study_flow_pipe(Study *study, Error *error) {
    const FlowStraight flow = {76, PROFILE_DEVELOPED, 50};
    Mesh *mesh = NULL;
    FlowStraightFigures figures;
    Path path;
    TRY(study_write_mesh(study, PIPE_MESH, &path, error));
    TRY(mesh_read_gmsh(path.text, 1 / 15.0, &mesh, error));
    const int elements = mesh->element_count;
    const Status status = flow_straight_pipe(mesh, &flow, &figures, error);
    mesh_destroy(mesh);
    TRY(status);
    StudyTable table = {.file = "flow_pipe",
                        .title = "Flow and heat transfer in a round pipe",
                        .series_heading = "mesh",
                        .columns = {{"elements"},
                                    {"profile error", "%"},
                                    {"flow rate error", "%"},
                                    {"Nusselt error", "%"}},
                        .scatter = true,
                        .limit = 1};
    const double nusselt = percent_off(figures.nusselt, PIPE_NUSSELT);
    STUDY_ROW(&table, PIPE_MESH, elements, 100 * figures.profile_error,
              100 * figures.flow_rate_error, nusselt);
    TRY(study_publish(study, &table, error));
    study_check(study, 100 * figures.profile_error, -HUGE_VAL, table.limit,
                "error against Poiseuille's profile, %%");
    study_check(study, nusselt, -HUGE_VAL, 1, "Nusselt number error, %%");
    return STATUS_OK;
}

/* No coarse mesh holds Re = 1000. The quick version asks only that a symmetry plane gives the flow
 * of the whole cube. */
static Status compare_half_and_whole(Study *study, FlowMethod method, const char *file,
                                     Error *error) {
    StudyTable table = {.file = file,
                        .title = "The lid-driven cube on 4^3 elements",
                        .series_heading = "part",
                        .columns = {{"Reynolds number"}, {"least u"}, {"greatest w"}, {"least w"}},
                        .scatter = true};
    FlowCavityFigures figures[2];
    for (int half = 0; half < 2; half++) {
        TRY(flow_cavity_solve(&(FlowCavity){100, 4, 2, half, method}, &figures[half], error));
        STUDY_ROW(&table, half ? "half" : "whole", 100, figures[half].u_min, figures[half].w_max,
                  figures[half].w_min);
    }
    TRY(study_publish(study, &table, error));
    study_check(study, percent_off(figures[1].u_min, figures[0].u_min), -HUGE_VAL, 3,
                "least u of the half against the whole, %%");
    return STATUS_OK;
}

static Status drive_cavity(Study *study, FlowMethod method, const char *file, Error *error) {
    static const int cells[] = {12, 16};
    static const char *const names[3] = {"least u", "greatest w", "least w"};
    static const double references[3] = {CAVITY_U_MIN, CAVITY_W_MAX, CAVITY_W_MIN};
    if (study->quick) {
        return compare_half_and_whole(study, method, file, error);
    }
    double extrema[COUNT_OF(cells)][3];
    for (int m = 0; m < COUNT_OF(cells); m++) {
        FlowCavityFigures figures;
        TRY(flow_cavity_solve(&(FlowCavity){1000, cells[m], 4, true, method}, &figures, error));
        memcpy(extrema[m], (double[]){figures.u_min, figures.w_max, figures.w_min},
               sizeof extrema[m]);
    }
    StudyTable table = {.file = file,
                        .title = "The lid-driven cube at Re = 1000",
                        .series_heading = "on a centre line",
                        .columns = {{"elements per side", NULL, true},
                                    {"error", "%", true},
                                    {"value"},
                                    {"reference"}},
                        .has_order = true,
                        .limit = 3};
    for (int e = 0; e < 3; e++) {
        for (int m = 0; m < COUNT_OF(cells); m++) {
            STUDY_ROW(&table, names[e], cells[m], percent_off(extrema[m][e], references[e]),
                      extrema[m][e], references[e]);
        }
    }
    TRY(study_publish(study, &table, error));
    for (int e = 0; e < 3; e++) {
        study_check(study, percent_off(extrema[COUNT_OF(cells) - 1][e], references[e]), -HUGE_VAL,
                    table.limit, "error of the %s on the finest mesh, %%", names[e]);
    }
    return STATUS_OK;
}

Status study_flow_cavity(Study *study, Error *error) {
    return drive_cavity(study, FLOW_METHOD_VORTICITY, "flow_cavity", error);
}

Status study_projection_cavity(Study *study, Error *error) {
    return drive_cavity(study, FLOW_METHOD_PROJECTION, "projection_cavity", error);
}
