#include "app/output/summary.h"

#include "app/output/bed.h"
#include "app/output/box_turbulence.h"
#include "app/output/collisions.h"
#include "app/output/dryer.h"
#include "app/output/imported.h"
#include "app/output/notes.h"
#include "app/output/product.h"
#include "app/output/spray_profiles.h"
#include "app/output/turbulence.h"
#include "include/drybem.h"
#include "simulation/gas_rows.h"
#include "simulation/ranks/figures.h"
#include "simulation/results/left_out.h"

#include <math.h>

typedef struct {
    const char *name;
    double value;
} Figure;

static json_t *object_of(const Figure *figures) {
    json_t *object = json_object();
    for (; figures->name; figures++) {
        object = summary_add(object, figures->name, summary_number(figures->value));
    }
    return object;
}

/* FIGURES({"name", value}, ...) */
#define FIGURES(...) object_of((const Figure[]){__VA_ARGS__, {NULL, 0}})

json_t *summary_header(const Error *failure) {
    json_t *const header = json_pack("{s:i, s:s, s:s}", "format", 1, "version", DRYBEM_VERSION,
                                     "status", failure ? "failed" : "finished");
    return failure ? summary_add(header, "reason", summary_text(failure->message)) : header;
}

json_t *summary_mesh(const Mesh *mesh) {
    return json_pack("{s:i, s:i, s:o}", "elements", mesh->element_count, "nodes", mesh->node_count,
                     "volume_m3", summary_number(mesh->volume));
}

json_t *summary_statistics(const Statistics *statistics) {
    return FIGURES({"mean", statistics->mean}, {"std", statistics->deviation},
                   {"min", statistics->minimum}, {"max", statistics->maximum});
}

json_t *summary_snapshots(const Setup *setup, const Snapshot *snapshots) {
    json_t *array = json_array();
    for (int s = 0; s < setup->snapshot_count; s++) {
        array = summary_append(
            array, FIGURES({"time_s", setup->snapshot_times[s]},
                           {"mean_particle_temperature_K", snapshots[s].mean_temperature},
                           {"mean_moisture_dry_basis", snapshots[s].moisture_dry_basis}));
    }
    return array;
}

json_t *summary_warnings(const Report *report) {
    json_t *array = json_array();
    for (int w = 0; w < report->warning_count; w++) {
        array = summary_append(array, summary_text(report->warnings[w]));
    }
    return array;
}

static json_t *particles_of(const Report *report) {
    const ParcelCounts *const counts = &report->parcels;
    return json_pack("{s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:o}", "injected",
                     counts->injected, "children", counts->children, "absorbed", counts->absorbed,
                     "evaporated", counts->evaporated, "airborne", counts->airborne, "dried",
                     counts->dried, "escaped", counts->escaped, "deposited", counts->deposited,
                     "lost", counts->lost, "min_temperature_K",
                     summary_number(report->coldest_particle));
}

static json_t *range_of(const Range *range) {
    return FIGURES({"min", range->minimum}, {"max", range->maximum});
}

static json_t *balance_of(const Report *report, bool steady) {
    return FIGURES(
        {"energy_error", report->energy_error}, {"water_error", report->water_error},
        {"momentum_error", report->momentum_error},
        {"gas_energy_defect", report->gas_energy_defect},
        {"gas_water_defect", report->gas_water_defect},
        {"particle_energy_defect", report->particle_energy_defect},
        {"limiter_heat_share", report->limited_heat_share},
        {"limiter_water_share", report->limited_water_share},
        {steady ? "heat_exchanged_W" : "heat_exchanged_J", report->heat_exchanged},
        {steady ? "water_exchanged_kg_s" : "water_exchanged_kg", report->water_exchanged});
}

static json_t *water_of(const WaterBudget *water) {
    return FIGURES({"injected", water->injected}, {"airborne", water->airborne},
                   {"deposited", water->deposited}, {"escaped", water->escaped},
                   {"lost", water->lost}, {"evaporated", water->evaporated});
}

/* As the defaults have been settled, which case.ini cannot tell for a steady run. */
static json_t *methods_of(const Setup *setup) {
    return json_pack("{s:s, s:s}", "transport", transport_method_name(gas_rows_method(setup)),
                     "particle_sources",
                     source_method_name(source_method_moving(setup->run.point_sources)));
}

static json_t *point_sources_of(const Setup *setup, const Report *report) {
    return json_pack("{s:s, s:I, s:I}", "method", source_method_name(setup->run.point_sources),
                     "deposits", (json_int_t)report->point_sources, "fallbacks",
                     (json_int_t)report->point_source_fallbacks);
}

static json_t *bound_of(const Report *report) {
    return json_pack("{s:I, s:o, s:o}", "nodal_values", (json_int_t)report->limited_nodes,
                     "heat_moved_J", summary_number(report->limited_heat), "water_moved_kg",
                     summary_number(report->limited_water));
}

static json_t *flow_of(const Setup *setup, const FlowReport *flow) {
    const double *const mean = flow->mean_velocity;
    if (setup->flow.model == FLOW_IMPORTED) {
        return json_pack("{s:[ooo], s:o, s:o}", "mean_velocity_m_s", summary_number(mean[0]),
                         summary_number(mean[1]), summary_number(mean[2]), "backflow",
                         summary_number(flow->backflow), "import", imported_figures(&flow->import));
    }
    if (setup->flow.model != FLOW_SOLVE) {
        return json_null();
    }
    const bool projects = flow->method == FLOW_METHOD_PROJECTION;
    json_t *const both = json_pack(
        "{s:s, s:i, s:i, s:b, s:b, s:[ooo]}", "method", flow_method_name((int)flow->method),
        "sweeps", flow->iterations, "factorisations", flow->factorisations, "reused", flow->reused,
        "time_mean", flow->is_time_mean, "mean_velocity_m_s", summary_number(mean[0]),
        summary_number(mean[1]), summary_number(mean[2]));
    json_t *const figures =
        json_pack("{s:o, s:o, s:o, s:o, s:o, s:I, s:i}", "residual",
                  summary_number(projects && setup->flow.unsteady ? (double)NAN : flow->residual),
                  "mass_defect", summary_number(projects ? (double)NAN : flow->mass_defect),
                  "curl_defect", summary_number(projects ? (double)NAN : flow->curl_defect),
                  "roughness", summary_number(projects ? flow->roughness : (double)NAN), "backflow",
                  summary_number(flow->backflow), "sub_steps", (json_int_t)flow->sub_steps,
                  "guarded_elements", flow->guarded_elements);
    return summary_merge(both, figures);
}

static json_t *probes_of(const Setup *setup, const Report *report) {
    json_t *object = json_object();
    for (int p = 0; p < setup->probe_count; p++) {
        const ProbeReading *const reading = &report->probes[p];
        json_t *velocity = json_array();
        for (int c = 0; c < 3; c++) {
            velocity = summary_append(velocity, summary_number(reading->velocity[c]));
        }
        json_t *state = FIGURES({"temperature_K", reading->temperature},
                                {"vapour_kg_m3", reading->vapour_concentration});
        if (report->flow.walls) {
            state = summary_merge(state, FIGURES({"k_m2_s2", reading->eddy_energy},
                                                 {"omega_1_s", reading->eddy_frequency},
                                                 {"eddy_viscosity_m2_s", reading->eddy_viscosity}));
        }
        object = summary_add(object, setup->probes[p].name,
                             summary_add(state, "velocity_m_s", velocity));
    }
    return object;
}

static json_t *boundaries_of(const Mesh *mesh, const Report *report) {
    json_t *object = json_object();
    for (int b = 0; b < mesh->boundary_count; b++) {
        const BoundaryFlow *const flow = &report->boundaries[b];
        object = summary_add(object, mesh->boundary_name[b],
                             FIGURES({"volume_flow_m3_s", flow->volume_flow},
                                     {"heat_flow_W", flow->conducted_heat + flow->convected_heat},
                                     {"conducted_heat_flow_W", flow->conducted_heat},
                                     {"convected_heat_flow_W", flow->convected_heat},
                                     {"vapour_flow_kg_s", flow->vapour_flow},
                                     {"bulk_temperature_K", flow->bulk_temperature},
                                     {"bulk_humidity_kg_kg", flow->bulk_humidity}));
    }
    return object;
}

static json_t *spray_of(const SprayFigures *spray) {
    if (!spray) {
        return json_null();
    }
    return summary_merge(
        json_pack("{s:i}", "iterations", spray->iterations),
        FIGURES({"residual", spray->residual}, {"longest_flight_s", spray->longest_flight},
                {"own_stream_share", spray->own_share}, {"near_field_left_out", spray->near_share},
                {"largest_limited_K", spray->limited}, {"water_mismatch", spray->water_mismatch},
                {"evaporation_scatter", spray->water_scatter},
                {"drying_time_sampling_error", spray->sampling_error}));
}

static json_t *mean_gas_of(const MeanGasFigures *mean) {
    if (!mean) {
        return json_null();
    }
    return summary_merge(
        json_pack("{s:i}", "renewals", mean->renewals),
        FIGURES({"duration_s", mean->duration}, {"evaporated_kg_s", mean->evaporated},
                {"received_kg_s", mean->received}, {"water_mismatch", mean->water_mismatch},
                {"heat_mismatch_K", mean->heat_mismatch}));
}

static json_t *coupling_of(const Report *report) {
    const LeftOut *const left = report->left_out;
    json_t *const coupling =
        summary_add(FIGURES({"pressure_Pa", report->pressure}, {"mass_defect", report->mass_defect},
                            {"held_impulse_share", report->held_impulse_share}),
                    "stiff_drag_steps", json_integer(report->stiff_drag_steps));
    return summary_add(coupling, "left_out",
                       left ? FIGURES({"drag_speed_m_s", left->drag_speed},
                                      {"buoyancy_speed_m_s", left->buoyancy_speed},
                                      {"particle_speed_m_s", left->particle_speed},
                                      {"density_change", left->density_change})
                            : json_null());
}

static json_t *partition_of(const RanksFigures *figures) {
    return json_pack("{s:i, s:o, s:I, s:i, s:i}", "renewals", figures->renewals, "parcel_imbalance",
                     summary_number(figures->fullest / figures->mean), "migrations",
                     (json_int_t)figures->migrations, "repeated_moves", figures->repeated_moves,
                     "steps_beyond_near_field_shared", figures->ghosted_steps);
}

static json_t *results_of(const Setup *setup, const Report *report) {
    json_t *results = FIGURES({"time_s", report->time});
    results = summary_add(results, "steps", json_integer(report->steps));
    results = summary_add(results, "particles", particles_of(report));
    results =
        summary_add(results, "drying_time_s",
                    summary_merge(summary_statistics(&report->drying_time),
                                  FIGURES({"mean_by_mass", report->drying_time_by_mass.mean},
                                          {"std_by_mass", report->drying_time_by_mass.deviation})));
    results = summary_add(results, "snapshots", summary_snapshots(setup, report->snapshots));
    results =
        summary_add(results, "gas",
                    json_pack("{s:o, s:o, s:o}", "temperature_K", range_of(&report->temperature),
                              "vapour_kg_m3", range_of(&report->vapour_concentration), "speed_m_s",
                              FIGURES({"max", report->peak_speed})));
    results = summary_add(results, "coupling", coupling_of(report));
    results =
        summary_add(results, "balance", balance_of(report, setup->run.steady || report->spray));
    results = summary_add(results, report->spray ? "particle_water_kg_s" : "particle_water_kg",
                          water_of(&report->water));
    results = summary_add(results, "steady_spray",
                          spray_of(report->mean_gas ? report->mean_gas->spray : report->spray));
    results = summary_add(results, "mean_gas", mean_gas_of(report->mean_gas));
    results = summary_add(results, "collisions", collisions_summary(setup, report));
    results = summary_add(results, "spray_profiles", spray_profiles_summary(report));
    results = summary_add(results, "contact", bed_summary(report));
    results = summary_add(results, "breakup", product_breakup_summary(setup, report));
    results = summary_add(results, "point_sources", point_sources_of(setup, report));
    results = summary_add(results, "methods", methods_of(setup));
    results = summary_add(results, "bound", bound_of(report));
    results = summary_add(results, "stiff_steps", json_integer(report->stiff_steps));
    results = summary_add(results, "resolution",
                          FIGURES({"cell_peclet", report->cell_peclet},
                                  {"cloud_coarseness", report->cloud_coarseness},
                                  {"near_field_share", report->near_field_share},
                                  {"parcel_share", report->parcel_share}));
    results = summary_add(results, "flow", flow_of(setup, &report->flow));
    results =
        summary_add(results, "turbulence", turbulence_summary(setup, &report->flow, report->time));
    results = summary_add(results, "box_turbulence", box_turbulence_summary(report));
    if (report->ranks) {
        results = summary_add(results, "partition", partition_of(report->ranks));
    }
    results = summary_add(results, "probes", probes_of(setup, report));
    results = summary_add(results, "boundaries", boundaries_of(setup->mesh, report));
    results = summary_add(results, "notes", summary_notes(setup));
    return summary_add(results, "warnings", summary_warnings(report));
}

static json_t *timing_of(const RunOutcome *outcome) {
    json_t *const whole =
        FIGURES({"total", outcome->total_seconds}, {"output", outcome->output_seconds});
    if (!outcome->report) {
        return whole;
    }
    const Timing *const parts = &outcome->report->timing;
    return summary_merge(
        whole, FIGURES({"flow", parts->flow}, {"setup", parts->setup}, {"gas", parts->gas},
                       {"drying", parts->drying}, {"tracking", parts->tracking},
                       {"collisions", parts->collisions}, {"exchange", parts->exchange}));
}

json_t *summary_of_run(const RunOutcome *outcome) {
    json_t *summary = summary_header(outcome->failure);
    if (outcome->is_interrupted) {
        summary = summary_add(summary, "status", json_string("interrupted"));
    }
    if (outcome->resumed_from > 0) {
        summary = summary_add(summary, "resumed_from_s", json_real(outcome->resumed_from));
    }
    summary = summary_add(summary, "ranks", json_integer(ranks_count(outcome->setup->ranks)));
    summary = summary_add(summary, "mesh", summary_mesh(outcome->setup->mesh));
    if (outcome->report) {
        summary = summary_merge(summary, results_of(outcome->setup, outcome->report));
        summary = dryer_extend_summary(summary, outcome->report, outcome->product);
        summary = summary_add(summary, "product", product_summary(outcome->product));
    }
    return summary_add(summary, "timing_s", timing_of(outcome));
}
