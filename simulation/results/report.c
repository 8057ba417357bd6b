#include "simulation/state.h"

#include "bdim/mesh/part.h"
#include "simulation/ranks/division.h"
#include "simulation/results/weighting.h"
#include "simulation/steady/findings.h"
#include "simulation/steady/mean_gas.h"
#include "simulation/steady/spray.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

static ParcelCounts count_parcels(const Cloud *cloud) {
    ParcelCounts counts = {0};
    for (int p = 0; p < cloud_total(cloud); p++) {
        const Parcel *const parcel = cloud_parcel(cloud, p);
        counts.injected += !parcel->is_child;
        counts.children += parcel->is_child;
        if (parcel->fate == PARCEL_ABSORBED) {
            counts.absorbed++;
            continue;
        }
        counts.evaporated += parcel->fate == PARCEL_EVAPORATED;
        counts.airborne += parcel->fate == PARCEL_AIRBORNE;
        counts.deposited += parcel->fate == PARCEL_DEPOSITED;
        counts.escaped += parcel->fate == PARCEL_ESCAPED;
        counts.lost += parcel->fate == PARCEL_LOST;
        counts.wet += !particle_is_dry(&parcel->particle);
        counts.dried += particle_has_dried(&parcel->particle);
    }
    return counts;
}

/* On a rank that does not own the point, all zero. */
ProbeReading simulation_probe(const Simulation *simulation, const MeshPoint *place) {
    const Mesh *const mesh = simulation_gas_setup(simulation)->mesh;
    MeshPoint own = *place;
    const MeshPoint *const point = &own;
    if (!mesh_own_point(mesh, &own)) {
        return (ProbeReading){0};
    }
    ProbeReading reading = {
        .temperature = gas_field_value(&simulation->fields[FIELD_TEMPERATURE], point),
        .vapour_concentration = gas_field_value(&simulation->fields[FIELD_VAPOUR], point)};
    mesh_interpolate_vector(mesh, flow_velocity(simulation->flow), point, reading.velocity);
    const Eddies *const eddies = flow_eddies(simulation->flow);
    if (eddies) {
        /* The interpolant can dip below zero between nodes that do not. */
        reading.eddy_energy = fmax(mesh_interpolate(mesh, eddies->energy, point), 0);
        reading.eddy_frequency = fmax(mesh_interpolate(mesh, eddies->frequency, point), 0);
        reading.eddy_viscosity = fmax(mesh_interpolate(mesh, eddies->viscosity, point), 0);
    }
    return reading;
}

/* What diffuses through an inlet that fixes the total flux is part of its stream. */
static void mix_stream(const Simulation *simulation, int b, double dry_flow, BoundaryFlow *flow) {
    const GasBoundary *const boundary = &simulation->setup->gas_boundaries[b];
    const Gas *const gas = &simulation->setup->gas;
    flow->bulk_temperature = flow->bulk_humidity = NAN;
    if (boundary->type == BOUNDARY_WALL || boundary->type == BOUNDARY_SYMMETRY || dry_flow == 0) {
        return;
    }
    const bool is_total = boundary->type == BOUNDARY_INLET && boundary->condition == INLET_FLUX;
    double excess[FIELD_KINDS];
    for (int kind = 0; kind < FIELD_KINDS; kind++) {
        const Outflow *const outflow = &transport_outflow(simulation->fields[kind].transport)[b];
        excess[kind] = (outflow->convected + (is_total ? outflow->diffused : 0)) / dry_flow;
    }
    flow->bulk_temperature = gas_fields_state(simulation->fields, excess).temperature;
    flow->bulk_humidity = gas->humidity + excess[FIELD_VAPOUR] * (1 + gas->humidity) / gas->density;
}

static void measure_boundaries(Simulation *simulation) {
    const Mesh *const mesh = simulation_gas_setup(simulation)->mesh;
    const GasField *const temperature = &simulation->fields[FIELD_TEMPERATURE];
    const GasField *const vapour = &simulation->fields[FIELD_VAPOUR];
    const double *const dry_flow = simulation->feedback.medium.dry_flow;
    memset(simulation->boundaries, 0, mesh->boundary_count * sizeof *simulation->boundaries);
    for (int b = 0; ranks_rank(mesh_ranks(mesh)) == 0 && b < mesh->boundary_count; b++) {
        const Outflow *const heat = &transport_outflow(temperature->transport)[b];
        const Outflow *const water = &transport_outflow(vapour->transport)[b];
        simulation->boundaries[b] =
            (BoundaryFlow){.conducted_heat = temperature->capacity * heat->diffused,
                           .convected_heat = temperature->capacity * heat->convected,
                           .vapour_flow = water->diffused + water->convected};
    }
    for (int face = 0; face < mesh->face_count; face++) {
        if (mesh_own_boundary(mesh, face) >= 0) {
            BoundaryFlow *const boundary = &simulation->boundaries[mesh->face_to_boundary[face]];
            const double flow = mesh_integrals_face_flow(mesh, simulation->rows.integrals, face,
                                                         flow_velocity(simulation->flow));
            boundary->volume_flow += flow;
            boundary->vapour_flow += dry_flow ? 0 : flow * vapour->inlet_value;
        }
    }
    RANKS_REDUCE(mesh_ranks(mesh), RANKS_SUM, simulation->boundaries, mesh->boundary_count);
    for (int b = 0; b < mesh->boundary_count; b++) {
        BoundaryFlow *const boundary = &simulation->boundaries[b];
        boundary->dry_volume_flow = dry_flow ? dry_flow[b] : boundary->volume_flow;
        boundary->vapour_flow += dry_flow ? dry_flow[b] * vapour->inlet_value : 0;
        mix_stream(simulation, b, boundary->dry_volume_flow, boundary);
    }
}

static double cell_peclet(const Simulation *simulation) {
    double peclet = NAN;
    for (int kind = 0; kind < FIELD_KINDS; kind++) {
        const GasField *const field = &simulation->fields[kind];
        if (transport_is_disturbed(field->transport)) {
            peclet = fmax(peclet, resolution_cell_peclet(field, flow_velocity(simulation->flow)));
        }
    }
    return peclet;
}

static Range finite_or_missing(Range range) {
    return range.minimum <= range.maximum ? range : (Range){NAN, NAN};
}

static void measure(Simulation *simulation) {
    for (int p = 0; p < simulation->setup->probe_count; p++) {
        simulation->probes[p] = simulation_probe(simulation, &simulation->probe_points[p]);
    }
    RANKS_REDUCE(simulation->setup->ranks, RANKS_SUM, simulation->probes,
                 simulation->setup->probe_count);
    measure_boundaries(simulation);
    monitor_read(&simulation->monitor, simulation_time(simulation), simulation->probes,
                 simulation->boundaries, &simulation->cloud);
    monitor_read_box(&simulation->monitor, flow_isotropic(simulation->flow));
}

void report_observe(Simulation *simulation) {
    Monitor *const monitor = &simulation->monitor;
    measure(simulation);
    for (int kind = 0;
         kind < FIELD_KINDS && monitor_is_averaging(monitor, simulation_time(simulation)); kind++) {
        gas_field_values(&simulation->fields[kind], monitor->scratch[kind]);
    }
    monitor_record(monitor, flow_velocity(simulation->flow));
    slabs_observe(&simulation->slabs, simulation_time(simulation), &simulation->cloud,
                  simulation->collider, simulation->flow, simulation->feedback.medium.density);
}

static void report_feedback(const Simulation *simulation, Report *report) {
    const Feedback *const feedback = &simulation->feedback;
    FlowMomentum gas = flow_momentum(simulation->flow);
    bed_coupling_account(&feedback->bed, &gas);
    report->momentum_error = momentum_error(
        &feedback->momentum, &gas,
        simulation->division ? &simulation->division->view.periodic : &simulation->rows.periodic);
    report->held_impulse_share = momentum_held_share(&feedback->momentum);
    report->mass_defect = gas_medium_mass_defect(&feedback->medium);
    report->peak_speed = feedback->peak_speed;
    report->pressure = feedback->medium.gas->pressure;
    report->stiff_drag_steps = feedback->momentum.tally.stiff_steps;
    report->left_out =
        simulation->left_out.particle_speed > 0 || simulation->left_out.buoyancy_speed > 0
            ? &simulation->left_out
            : NULL;
}

const Report *simulation_report(Simulation *simulation) {
    Report *const report = &simulation->report;
    const GasField *const temperature = &simulation->fields[FIELD_TEMPERATURE];
    const GasField *const vapour = &simulation->fields[FIELD_VAPOUR];
    const Exchange *const exchange = &simulation->exchange;
    measure(simulation);
    report->time = simulation_time(simulation);
    report->steps = simulation->setup->run.steady ? 0 : simulation->steps;
    report->parcels = count_parcels(&simulation->cloud);
    report->drying_time = weighting_drying_times(&simulation->cloud, BY_NUMBER);
    report->drying_time_by_mass = weighting_drying_times(&simulation->cloud, BY_MASS);
    report->snapshots = simulation->snapshots[BY_NUMBER];
    report->snapshots_by_mass = simulation->snapshots[BY_MASS];
    simulation->dryer =
        dryer_figures(&simulation->monitor, simulation->emitters, &simulation->cloud);
    report->dryer = &simulation->dryer;
    report->regime = &simulation->regime;
    report->monitor = &simulation->monitor;
    report->slabs = &simulation->slabs;
    report->temperature = finite_or_missing(temperature->extremes);
    report->vapour_concentration = finite_or_missing(vapour->extremes);
    report->coldest_particle = finite_or_missing(exchange->tally.temperature).minimum;
    report->point_sources =
        exchange->deposits + (int64_t)simulation->steps * simulation->setup->source_count;
    report->point_source_fallbacks = exchange->fallbacks + temperature->fallbacks;
    report->limited_nodes = temperature->activity.nodes + vapour->activity.nodes;
    report->limited_heat = temperature->capacity * temperature->activity.moved;
    report->limited_water = vapour->activity.moved;
    report->stiff_steps = exchange->stiff_steps;
    report->cell_peclet = cell_peclet(simulation);
    report->cloud_coarseness =
        temperature->setup->run.steady && simulation->setup->injector_count > 0
            ? (double)NAN
            : resolution_coarseness(&simulation->coarseness);
    const ExchangeTally *const tally = &exchange->tally;
    report->near_field_share = exchange->near && simulation->setup->run.near_field &&
                                       !temperature->setup->run.steady && tally->heat_magnitude > 0
                                   ? fabs(tally->near_heat) / tally->heat_magnitude
                                   : (double)NAN;
    report->parcel_share =
        tally->sampled_weight > 0 ? tally->clump_share / tally->sampled_weight : (double)NAN;
    report->probes = simulation->probes;
    report->boundaries = simulation->boundaries;
    report->collisions = simulation->collider ? collider_tally(simulation->collider) : NULL;
    balance_report(simulation, report);
    report_feedback(simulation, report);
    report->flow = flow_report(simulation->flow);
    report->spray = simulation->spray ? steady_spray_figures(simulation->spray) : NULL;
    report->mean_gas = mean_gas_figures(simulation->mean_gas, report);
    warnings_collect(simulation, report);
    steady_findings_add(report);
    bed_history_conclude(simulation->bed, &simulation->cloud, report);
    return report;
}
