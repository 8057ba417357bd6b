#include "simulation/coupling/bed_coupling.h"

#include "base/memory.h"
#include "bdim/mesh/part_archive.h"
#include "simulation/coupling/bed_range.h"
#include "simulation/coupling/bed_sphere.h"
#include "simulation/coupling/wall_exchange.h"
#include "tracking/motion/drag.h"

#define DEFAULT_WIDTH 3.0 /* diameters */
/* The resistance over the load. Drag may grow with the square of the slip, and the advance of
 * spheres that follow the gas needs more than 1.5. */
#define RESISTANCE_FACTOR 2.0
/* Of the gas's density: its own inertia stands in for so much of the resistance. */
#define INERTIA_SHARE 0.5

double bed_filter_width(const Setup *setup) {
    double largest = 0;
    for (int i = 0; i < setup->injector_count; i++) {
        const Injector *const injector = &setup->injectors[i];
        if (!material_law(&setup->materials[injector->material])->is_pure_water) {
            largest = fmax(largest, injector->diameter);
            for (int r = 0; r < injector->row_count; r++) {
                largest = fmax(largest, injector->rows[r].diameter);
            }
        }
    }
    return setup->contact.filter_width > 0 ? setup->contact.filter_width : DEFAULT_WIDTH * largest;
}

double bed_filter_deviation(const Setup *setup) {
    return bed_filter_width(setup) / sqrt(8 * M_LN2);
}

static bool exchanges_on_nodes(const RunSettings *run) {
    return run_has_drag(run) && !run->is_isothermal &&
           source_method_moving(run->point_sources) == SOURCE_PROJECTED;
}

Status bed_coupling_initialise(GasField fields[FIELD_KINDS], const GasRows *rows,
                               BedCoupling *coupling, Error *error) {
    const Setup *const setup = fields->setup;
    const int count = setup->mesh->node_count;
    *coupling = (BedCoupling){.setup = setup, .node_volume = rows->integrals->node_volume};
    if (!contact_is_filtered(&setup->contact) || setup->injector_count == 0) {
        return STATUS_OK;
    }
    if (!ALLOCATE(coupling->filter, 1) || !ALLOCATE(coupling->walls, 1) ||
        (run_has_drag(&setup->run) &&
         !(ALLOCATE(coupling->advanced, count) && ALLOCATE(coupling->resistance, count) &&
           ALLOCATE(coupling->resisted, count) && ALLOCATE(coupling->ripple, count)))) {
        return ERROR_MEMORY(error);
    }
    const Status status =
        mesh_filter_initialise(setup->mesh, coupling->node_volume, &rows->periodic,
                               pow(bed_filter_deviation(setup), 2) / 2, coupling->filter, error);
    if (status == STATUS_BAD_INPUT) {
        error_prefix(error, "contact.filter_width is %g m", bed_filter_width(setup));
    }
    TRY(status);
    if (exchanges_on_nodes(&setup->run)) {
        if (!ALLOCATE(coupling->wall_exchange, 1)) {
            return ERROR_MEMORY(error);
        }
        TRY(wall_exchange_initialise(fields, coupling->wall_exchange, error));
    }
    return wall_layer_initialise(coupling->filter, setup->gas_boundaries, coupling->walls, error);
}

void bed_coupling_release(BedCoupling *coupling) {
    if (coupling->filter) {
        mesh_filter_release(coupling->filter);
    }
    if (coupling->walls) {
        wall_layer_release(coupling->walls);
    }
    if (coupling->wall_exchange) {
        wall_exchange_release(coupling->wall_exchange);
    }
    free(coupling->wall_exchange);
    free(coupling->filter);
    free(coupling->walls);
    free(coupling->advanced);
    free(coupling->resistance);
    free(coupling->resisted);
    free(coupling->ripple);
    free(coupling->spheres);
    free(coupling->drags);
    *coupling = (BedCoupling){0};
}

void bed_coupling_load(const BedCoupling *coupling, FlowLoads *loads) {
    for (int n = 0; coupling->resistance && n < coupling->setup->mesh->node_count; n++) {
        if (coupling->resistance[n] > 0) {
            loads->resistance = coupling->resistance;
            loads->resisted = coupling->resisted;
            return;
        }
    }
}

static Status list_spheres(BedCoupling *coupling, const Contacts *contacts, const Cloud *cloud,
                           Error *error) {
    const Setup *const setup = coupling->setup;
    if (cloud->count > coupling->capacity) {
        if (!GROW(coupling->spheres, 0, cloud->capacity) ||
            !GROW(coupling->drags, 0, cloud->capacity)) {
            return ERROR_MEMORY(error);
        }
        coupling->capacity = cloud->capacity;
    }
    double filled = 0;
    coupling->count = 0;
    for (int p = 0; p < cloud->count; p++) {
        const Parcel *const parcel = &cloud->parcels[p];
        if (!contact_is_sphere(setup->materials, parcel)) {
            continue;
        }
        const double diameter = parcel->particle.diameter;
        BedSphere *const sphere = &coupling->spheres[coupling->count++];
        *sphere = (BedSphere){
            .parcel = p,
            .point = parcel->point,
            .mass = particle_mass(&setup->materials[parcel->material], &parcel->particle),
            .volume = M_PI / 6 * diameter * diameter * diameter,
            .is_fixed = contacts_is_fixed(contacts, parcel)};
        const ElementMap *const map = &setup->mesh->element_map[parcel->point.element];
        for (int a = 0; a < 3; a++) {
            const double ahead =
                setup->run.time_step / 2 * vector_dot(map->gradient[a], parcel->velocity);
            sphere->point.local[a] = fmax(-1, fmin(sphere->point.local[a] + ahead, 1));
        }
        filled += sphere->volume;
    }
    coupling->tally.fullest = fmax(coupling->tally.fullest, filled / setup->mesh->volume);
    return STATUS_OK;
}

static const int *nodes_of(const BedCoupling *coupling, const BedSphere *sphere) {
    return coupling->setup->mesh->element_to_node[sphere->point.element];
}

/* The region holds the spheres, and whatever is left to settle. */
static void choose_region(const BedCoupling *coupling) {
    MeshFilter *const filter = coupling->filter;
    mesh_filter_open(filter);
    for (int s = 0; s < coupling->count; s++) {
        for (int n = 0; n < HEX_NODES; n++) {
            mesh_filter_mark(filter, nodes_of(coupling, &coupling->spheres[s])[n]);
        }
    }
    for (int n = 0; coupling->advanced && n < filter->mesh->node_count; n++) {
        const Quad owed =
            quad_abs(quad_of(coupling->advanced[n])) + quad_abs(quad_of(coupling->resisted[n]));
        if (quad_sum(owed) > 0) {
            mesh_filter_mark(filter, n);
        }
    }
    mesh_filter_close(filter);
}

SIMD_KERNEL static void deposit(const BedCoupling *coupling, const BedSphere *sphere,
                                const Quad *amount) {
    const MeshFilter *const filter = coupling->filter;
    const int *const node = nodes_of(coupling, sphere);
    double shape[HEX_NODES];
    hexahedron_shape(sphere->point.local, shape);
    for (int n = 0; n < HEX_NODES; n++) {
        filter->field[filter->original[node[n]]] += shape[n] * *amount;
    }
}

SIMD_KERNEL static void sample(const BedCoupling *coupling, const BedSphere *sphere, Quad *value) {
    const MeshFilter *const filter = coupling->filter;
    const int *const node = nodes_of(coupling, sphere);
    double shape[HEX_NODES];
    Quad sum = {0};
    hexahedron_shape(sphere->point.local, shape);
    for (int n = 0; n < HEX_NODES; n++) {
        sum += shape[n] * filter->field[filter->original[node[n]]];
    }
    *value = sum;
}

/* From what the spheres have deposited to what they sample. */
static void smooth_there_and_back(MeshFilter *filter) {
    mesh_filter_concentrate(filter);
    mesh_filter_smooth(filter);
    mesh_filter_smooth(filter);
}

static void find_fractions(const BedCoupling *coupling, const Cloud *cloud) {
    for (int s = 0; s < coupling->count; s++) {
        const BedSphere *const sphere = &coupling->spheres[s];
        const Quad amount = sphere->volume *
                            (quad_of(cloud->parcels[sphere->parcel].velocity) + (Quad){0, 0, 0, 1});
        deposit(coupling, sphere, &amount);
    }
    smooth_there_and_back(coupling->filter);
    wall_layer_weigh(coupling->walls, coupling->filter);
#pragma omp parallel for if (coupling->count > PATHS_BATCH)
    for (int s = 0; s < coupling->count; s++) {
        BedSphere *const sphere = &coupling->spheres[s];
        sample(coupling, sphere, &sphere->solids);
        const double found = sphere->solids[3];
        sphere->fraction = fmax(0, fmin(found, BED_DENSEST_FRACTION));
        sphere->scale = found > 0 ? sphere->fraction / found : 0;
    }
}

static void smooth_velocity(const BedCoupling *coupling, const double (*velocity)[3]) {
    MeshFilter *const filter = coupling->filter;
    for (int r = 0; r < filter->region_count; r++) {
        filter->field[filter->region[r]] = quad_of(velocity[filter->region[r]]);
    }
    wall_layer_even_out(coupling->walls, filter);
    for (int r = 0; r < filter->region_count; r++) {
        quad_store(filter->field[filter->region[r]], coupling->ripple[filter->region[r]]);
    }
    mesh_filter_smooth(filter);
    for (int r = 0; r < filter->region_count; r++) {
        const int n = filter->region[r];
        quad_store(quad_of(coupling->ripple[n]) - filter->field[n], coupling->ripple[n]);
    }
}

/* A gas that does not feel the spheres flows through them as if they were not there. */
static void find_drag(const BedCoupling *coupling, const CarrierGas *carrier, const Parcel *parcel,
                      BedSphere *sphere) {
    const Quad own = quad_of(parcel->velocity);
    const double voids = coupling->advanced ? 1 - sphere->fraction : 1;
    SteadyDrag *const drag = &coupling->drags[sphere->parcel];
    if (coupling->advanced) {
        sample(coupling, sphere, &sphere->gas);
        sphere->gas = (sphere->gas - sphere->scale * sphere->solids * (Quad){1, 1, 1, 0}) / voids;
    } else {
        mesh_interpolate_vector(carrier->mesh, carrier->velocity, &sphere->point, drag->gas);
        sphere->gas = quad_of(drag->gas);
    }
    const Quad slip = sphere->gas - own;
    const Drag stokes = drag_law(&carrier->materials[parcel->material], carrier->gas,
                                 &parcel->particle, carrier->gravity);
    DragSetting setting = drag_setting(carrier, parcel);
    setting.fraction = sphere->fraction;
    const double rate = stokes.rate * drag_factor(&setting, sqrt(quad_sum(slip * slip)));
    /* As the spheres round it speed up together, the gas gives way and the stress falls too. */
    drag->rate = rate / (voids * voids);
    quad_store(own + voids * slip, drag->gas);
    const double relaxed = sphere->is_fixed ? 0 : drag->rate * coupling->setup->run.time_step;
    sphere->drag = sphere->mass * rate * drag_relaxation(relaxed).phi1 * slip;
}

/* The rate holds the stress that the sphere would feel among its like. This adds the rest. */
static void add_stress(const BedCoupling *coupling) {
    mesh_filter_clear(coupling->filter);
    for (int s = 0; s < coupling->count; s++) {
        deposit(coupling, &coupling->spheres[s], &coupling->spheres[s].drag);
    }
    smooth_there_and_back(coupling->filter);
#pragma omp parallel for if (coupling->count > PATHS_BATCH)
    for (int s = 0; s < coupling->count; s++) {
        const BedSphere *const sphere = &coupling->spheres[s];
        SteadyDrag *const drag = &coupling->drags[sphere->parcel];
        Quad density;
        sample(coupling, sphere, &density);
        const Quad rest =
            (sphere->volume * sphere->scale * density - sphere->fraction * sphere->drag) /
            (1 - sphere->fraction);
        quad_store(quad_of(drag->gas) + rest / (sphere->mass * drag->rate), drag->gas);
    }
}

Status bed_coupling_before_move(BedCoupling *coupling, const CarrierGas *carrier,
                                const Contacts *contacts, const Cloud *cloud, Error *error) {
    MeshFilter *const filter = coupling->filter;
    if (!filter) {
        return STATUS_OK;
    }
    TRY(list_spheres(coupling, contacts, cloud, error));
    choose_region(coupling);
    find_fractions(coupling, cloud);
    if (coupling->wall_exchange) {
        wall_exchange_renew(coupling->wall_exchange, coupling->walls, filter);
    }
    if (coupling->advanced) {
        smooth_velocity(coupling, carrier->velocity);
    }
#pragma omp parallel for if (coupling->count > PATHS_BATCH)
    for (int s = 0; s < coupling->count; s++) {
        BedSphere *const sphere = &coupling->spheres[s];
        find_drag(coupling, carrier, &cloud->parcels[sphere->parcel], sphere);
    }
    if (coupling->advanced) {
        add_stress(coupling);
    }
    bed_range_observe(coupling, cloud, bed_filter_width(coupling->setup));
    return STATUS_OK;
}

/* N s on the gas; and in kg the load, the mass that relaxes to the gas's velocity in the step. */
static Quad take_impulse(const BedCoupling *coupling, const BedSphere *sphere, Paths *paths) {
    Flight *const flight = &paths->steps[sphere->parcel].flight;
    Quad impulse = {0, 0, 0, sphere->is_fixed ? flight->relaxation : -expm1(-flight->relaxation)};
    for (int i = 0; i < flight->piece_count; i++) {
        impulse += quad_of(paths_pieces(paths, sphere->parcel)[i].pull);
    }
    quad_store(quad_of(flight->slip) + quad_of(coupling->drags[sphere->parcel].gas) - sphere->gas,
               flight->slip);
    flight->slip_speed = vector_norm(flight->slip);
    return sphere->mass * impulse;
}

/* Gives the flow the first three figures of the field, which are N s for each m3. */
static void give_impulse(const BedCoupling *coupling, MomentumExchange *momentum) {
    const MeshFilter *const filter = coupling->filter;
    for (int n = 0; n < filter->mesh->node_count; n++) {
        quad_store(quad_of(momentum->impulse[n]) +
                       coupling->node_volume[n] * filter->field[filter->original[n]],
                   momentum->impulse[n]);
    }
}

/* The field comes with the load for each m3 as its fourth figure. */
static void damp_ripples(const BedCoupling *coupling) {
    MeshFilter *const filter = coupling->filter;
    for (int r = 0; r < filter->region_count; r++) {
        const int n = filter->region[r];
        filter->field[n] =
            (filter->is_marked[n] ? fabs(filter->field[n][3]) : 0) * quad_of(coupling->ripple[n]);
        quad_store(filter->field[n], coupling->ripple[n]);
    }
    mesh_filter_smooth(filter);
    for (int r = 0; r < filter->region_count; r++) {
        filter->field[filter->region[r]] -= quad_of(coupling->ripple[filter->region[r]]);
    }
    wall_layer_even_out(coupling->walls, filter);
}

/* The field comes with the latest step's impulses and loads. */
static void settle_and_advance(BedCoupling *coupling) {
    const Setup *const setup = coupling->setup;
    MeshFilter *const filter = coupling->filter;
    for (int r = 0; r < filter->region_count; r++) {
        const int n = filter->region[r];
        const Quad latest = filter->field[n];
        filter->field[n] = (Quad){2, 2, 2, 1} * latest - quad_of(coupling->advanced[n]);
        quad_store(latest, coupling->advanced[n]);
    }
    for (int n = 0; n < setup->mesh->node_count; n++) {
        filter->field[filter->original[n]] -= quad_of(coupling->resisted[n]);
        quad_store(quad_all(0), coupling->resisted[n]);
    }
    mesh_filter_concentrate(filter);
    mesh_filter_smooth(filter);
    wall_layer_even_out(coupling->walls, filter);
}

static void set_resistance(BedCoupling *coupling, MomentumExchange *momentum) {
    const Setup *const setup = coupling->setup;
    const MeshFilter *const filter = coupling->filter;
    bool is_stiff = false;
    for (int n = 0; n < setup->mesh->node_count; n++) {
        const double excess = RESISTANCE_FACTOR * fabs(filter->field[filter->original[n]][3]) -
                              INERTIA_SHARE * setup->gas.density;
        coupling->resistance[n] =
            excess > 0 ? coupling->node_volume[n] * excess / setup->run.time_step : 0;
        is_stiff |= excess > 0;
    }
    coupling->tally.stiff_steps += is_stiff;
    if (momentum->tally.stiff_steps < coupling->tally.stiff_steps) {
        momentum->tally.stiff_steps = coupling->tally.stiff_steps;
    }
}

/* A sphere's neighbours leave a gap for it, so it adds less than one sphere to an even bed. What is
 * left is the structure factor of hard spheres at long waves, by Percus and Yevick. */
static void prepare_exchange(BedCoupling *coupling, const Cloud *cloud, Paths *paths) {
    const Setup *const setup = coupling->setup;
    double conductance = 0;
    for (int s = 0; s < coupling->count; s++) {
        const BedSphere *const sphere = &coupling->spheres[s];
        const Parcel *const parcel = &cloud->parcels[sphere->parcel];
        ParcelStep *const step = &paths->steps[sphere->parcel];
        const double root =
            (1 - sphere->fraction) * (1 - sphere->fraction) / (1 + 2 * sphere->fraction);
        step->screened = 1 - root * root;
        conductance += particle_film(&setup->materials[parcel->material], &setup->gas,
                                     parcel->particle.diameter, step->flight.slip_speed)
                           .heat;
    }
    coupling->tally.conductance = conductance / (setup->gas.density * setup->gas.heat_capacity);
}

void bed_coupling_after_move(BedCoupling *coupling, const Cloud *cloud, Paths *paths,
                             MomentumExchange *momentum) {
    if (!coupling->filter) {
        return;
    }
    Quad total = {0};
    double magnitude = 0;
    mesh_filter_clear(coupling->filter);
    for (int s = 0; s < coupling->count; s++) {
        const Quad impulse = take_impulse(coupling, &coupling->spheres[s], paths);
        total += impulse;
        magnitude += sqrt(quad_sum(impulse * impulse * (Quad){1, 1, 1, 0}));
        deposit(coupling, &coupling->spheres[s], &impulse);
    }
    if (!coupling->setup->run.is_isothermal) {
        prepare_exchange(coupling, cloud, paths);
    }
    quad_store(total / -coupling->setup->run.time_step, coupling->tally.force);
    if (coupling->advanced) {
        quad_store(quad_of(momentum->tally.lost) + total, momentum->tally.lost);
        momentum->tally.magnitude += magnitude;
        settle_and_advance(coupling);
        set_resistance(coupling, momentum);
        give_impulse(coupling, momentum);
        damp_ripples(coupling);
        give_impulse(coupling, momentum);
    }
}

void bed_coupling_account(const BedCoupling *coupling, FlowMomentum *gas) {
    if (coupling->advanced) {
        vector_add_scaled(-coupling->setup->run.time_step, coupling->tally.force, gas->body_forces);
    }
}

void bed_coupling_archive(BedCoupling *coupling, Archive *archive) {
    static const ArchiveField fields[] = {
        {ARCHIVE_FIELD("bed/force", DOUBLE, BedTally, force)},
        {ARCHIVE_FIELD("bed/densest", DOUBLE, BedTally, densest)},
        {ARCHIVE_FIELD("bed/fullest", DOUBLE, BedTally, fullest)},
        {ARCHIVE_FIELD("bed/coarsest", DOUBLE, BedTally, coarsest)},
        {ARCHIVE_FIELD("bed/relaxation", DOUBLE, BedTally, relaxation)},
        {ARCHIVE_FIELD("bed/largest", DOUBLE, BedTally, largest), ARCHIVE_DEFAULT(0)},
        {ARCHIVE_FIELD("bed/size_ratio", DOUBLE, BedTally, size_ratio), ARCHIVE_DEFAULT(0)},
        {ARCHIVE_FIELD("bed/surface_loss", DOUBLE, BedTally, surface_loss), ARCHIVE_DEFAULT(0)},
        {ARCHIVE_FIELD("bed/conductance", DOUBLE, BedTally, conductance), ARCHIVE_DEFAULT(0)},
        {ARCHIVE_FIELD("bed/stiff_steps", INT, BedTally, stiff_steps)},
    };
    if (coupling->filter) {
        ARCHIVE_TABLE(archive, fields, &coupling->tally, 1);
    }
    if (coupling->advanced) {
        archive_nodes(archive, coupling->setup->mesh, "bed/advanced", coupling->advanced, 3);
        archive_nodes(archive, coupling->setup->mesh, "bed/resistance", coupling->resistance, 1);
    }
}
