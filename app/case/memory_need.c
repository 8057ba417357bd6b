#include "app/case/memory_need.h"

#include "app/case/capacity.h"
#include "app/case/resolve.h"
#include "base/vector.h"
#include "bdim/condensed/shape.h"
#include "bdim/element/mesh_integrals.h"
#include "bdim/flow/choice.h"
#include "bdim/flow/projection/pressure.h"
#include "simulation/coupling/feedback.h"
#include "tracking/injection/schedule.h"

/* All fitted to the measured peak memory of runs; see docs/limits.md. In bytes: */
#define PROGRAM 12e6
#define MESH_ELEMENT 1e3
#define FIELDS_ELEMENT 2.7e3
#define SYSTEM_ELEMENT 2.8e3
#define FLOW_ELEMENT 30e3
#define ROWS_ELEMENT 3e3        /* the condensed rows' tables */
#define MARCH_ELEMENT 8e3       /* both scalars by those rows */
#define PROJECTION_ELEMENT 14e3 /* a flow in time */
#define SETTLING_ELEMENT 24e3   /* the search for a steady flow */
#define EDDIES_ELEMENT 14e3     /* SST, with what its steady solve needs beyond that */
#define STEADY_ELEMENT 20e3     /* both steady scalars by the condensed rows */
#define DISTINCT_BLOCK 52e3
#define PARCEL 1200.0
#define STREAMED_PARCEL 900.0 /* of a mass flow: most have left the gas */
#define RANK 40e6             /* MPI and PETSc */
#define WHOLE_ELEMENT 1.5e3   /* on every rank: the whole mesh, and the parcels' tables over it */
#define SOFT_SPHERE 1300.0    /* on top of its parcel, in a dense bed */
/* And as multiples: */
#define DIVIDED_PARCELS 2.2 /* a copy for a repeated move, and some imbalance */
#define WORKING_FRONTS 2.6  /* of the largest front */
#define COARSE_FACTOR                                                                              \
    1.5                    /* of the largest whole factor of the pressure, where that is too small \
                            */
#define ROUNDED_SHARE 0.65 /* of a factor, once a run in time has rounded it */
#define SUITESPARSE_FACTOR 3.3 /* over the frontal solver's, with nothing shared */
#define DISTINCT_PARTS 3.0     /* along an axis that repeats: two ends, and those between */

#define FACE_UNKNOWNS 8.0 /* four nodes and four fluxes */

/* A mesh as a lattice of elements. */
typedef struct {
    double cells[3];
    bool repeats[3]; /* the layers along this axis are alike */
    double shapes;
} Lattice;

static double element_count(const Lattice *lattice) {
    return lattice->cells[0] * lattice->cells[1] * lattice->cells[2];
}

static Lattice lattice_of_box(const MeshBox *box) {
    Lattice lattice = {.shapes = 1};
    for (int a = 0; a < 3; a++) {
        lattice.cells[a] = box->cells[a];
        lattice.repeats[a] = box->grading[a] == 1 && box->wall_grading[a] == 1;
        if (!lattice.repeats[a]) {
            lattice.shapes *= ceil(box->cells[a] / (box->grading[a] == 1 ? 2.0 : 1.0));
        }
    }
    return lattice;
}

/* The fewest elements that a plane through the middle of the mesh cuts. */
static int narrowest_cut(const Mesh *mesh) {
    int cut[3] = {0, 0, 0};
    for (int e = 0; e < mesh->element_count; e++) {
        double lower[3];
        double upper[3];
        mesh_element_bounds(mesh, e, lower, upper);
        for (int a = 0; a < 3; a++) {
            /* Not the very middle, where a layer of faces is likely. */
            const double plane = mesh->lower[a] + 0.5037 * (mesh->upper[a] - mesh->lower[a]);
            cut[a] += lower[a] <= plane && plane < upper[a];
        }
    }
    return (int)fmax(1, fmin(cut[0], fmin(cut[1], cut[2])));
}

/* A square duct of the mesh's narrowest section. It repeats if one layer holds all the shapes. */
static Status lattice_of_mesh(const Mesh *mesh, Lattice *lattice, Error *error) {
    int shapes = 0;
    TRY(mesh_integrals_count_shapes(mesh, &shapes, error));
    const double cut = narrowest_cut(mesh);
    *lattice = (Lattice){.cells = {sqrt(cut), sqrt(cut), mesh->element_count / cut},
                         .repeats = {shapes == 1, shapes == 1, shapes <= cut},
                         .shapes = shapes};
    return STATUS_OK;
}

/* Bytes of one linear system. */
typedef struct {
    double factor;
    double blocks;
    double working; /* while it is factorised */
} System;

/* Nested dissection halves the parts across their longest axis, level by level. Each cut adds a
 * dense front to the factor: its own unknowns against themselves and against those of the earlier
 * cuts round its part. Equal parts share their fronts. */
static System size_system(const Lattice *lattice, LeastSquaresMethod solver) {
    const bool shares = solver == LEAST_SQUARES_FRONTAL;
    System system = {.blocks = DISTINCT_BLOCK};
    double size[3];
    double parts[3] = {1, 1, 1};
    for (int a = 0; a < 3; a++) {
        size[a] = lattice->cells[a];
        system.blocks *= lattice->repeats[a] ? 1 : size[a];
    }
    system.blocks += SYSTEM_ELEMENT * element_count(lattice);
    for (;;) {
        const int axis = size[0] >= fmax(size[1], size[2]) ? 0 : size[1] >= size[2] ? 1 : 2;
        if (!(size[axis] > M_SQRT2)) {
            break;
        }
        const double unknowns = FACE_UNKNOWNS * size[0] * size[1] * size[2];
        const double own = unknowns / size[axis];
        double border = 0;
        double fronts = 1;
        for (int a = 0; a < 3; a++) {
            const double distinct =
                shares && lattice->repeats[a] ? fmin(parts[a], DISTINCT_PARTS) : parts[a];
            border += 2 * (distinct - 1) / distinct * unknowns / size[a];
            fronts *= distinct;
        }
        system.factor += fronts * sizeof(double) * own * (own / 2 + border);
        system.working =
            fmax(system.working, WORKING_FRONTS * sizeof(double) * pow(own + border, 2));
        size[axis] /= 2;
        parts[axis] *= 2;
    }
    system.factor *= shares ? 1 : SUITESPARSE_FACTOR;
    return system;
}

/* What the sections ask of the solvers. */
typedef struct {
    const RunSettings *run;
    const FlowSettings *flow;
    bool is_driven, has_mirror;
    bool needs_projection;
    bool needs_rows;      /* steady scalars do, the condensed ones */
    bool changes;         /* the flow does, in time */
    int inlet_axis;       /* of a box */
    bool heats, moistens; /* a field that nothing disturbs is never solved */
} Demand;

static Demand demand_of(const Case *loaded) {
    const Document *const document = loaded->document;
    const double temperature = document_single(document, SECTION_GAS)->record.gas.temperature;
    Demand demand = {.run = &loaded->setup.run, .flow = &loaded->setup.flow, .inlet_axis = 2};
    demand.changes = demand.flow->unsteady || feedback_loads_flow(&loaded->setup);
    demand.is_driven = demand.changes || vector_norm(demand.flow->acceleration) > 0;
    demand.needs_projection = demand.needs_rows = flow_is_turbulent(demand.flow) || document->ranks;
    demand.needs_rows |= demand.run->steady && run_has_effects(demand.run);
    FOR_SECTIONS (section, document, SECTION_BOUNDARY) {
        const GasBoundary *const boundary = &section->record.boundary.gas;
        const bool is_inlet = boundary->type == BOUNDARY_INLET;
        const int axis = (section->name[0] | ('a' - 'A')) - 'x';
        if (is_inlet && !document_single(document, SECTION_MESH)->record.mesh.file && axis >= 0 &&
            axis < 3) {
            demand.inlet_axis = axis;
        }
        demand.is_driven |= is_inlet || vector_norm(boundary->wall_velocity) > 0;
        demand.needs_projection |=
            boundary->type == BOUNDARY_OPEN || boundary->type == BOUNDARY_PERIODIC;
        demand.needs_rows |= boundary->type == BOUNDARY_PERIODIC;
        demand.has_mirror |= boundary->type == BOUNDARY_SYMMETRY;
        demand.heats |= boundary->heat_flux != 0 || boundary->heat_transfer_coefficient > 0 ||
                        (boundary->temperature > 0 && boundary->temperature != temperature);
        demand.moistens |= section_has(section, "humidity");
    }
    FOR_SECTIONS (section, document, SECTION_SOURCE) {
        demand.heats |= section->record.source.heat != 0;
        demand.moistens |= section->record.source.vapour != 0;
    }
    if (demand.run->coupling != COUPLING_ONE_WAY && document->first[SECTION_INJECTOR]) {
        demand.heats = true;
        FOR_SECTIONS (section, document, SECTION_MATERIAL) {
            demand.moistens |= section->record.material.settings.model != MATERIAL_INERT;
        }
    }
    return demand;
}

/* A flow that varies along an axis makes the equations of its layers differ. */
static System size_convected(Lattice lattice, const Demand *demand) {
    for (int a = 0; a < 3 && demand->is_driven; a++) {
        lattice.repeats[a] &= demand->flow->model == FLOW_DEVELOPED && a == demand->inlet_axis;
    }
    return size_system(&lattice, demand->run->solver);
}

/* Auto may also choose it for the shape of the mesh, and then needs less than is estimated. */
static bool takes_projection(const Lattice *lattice, const Demand *demand) {
    const FlowMethod method = demand->flow->method;
    return method == FLOW_METHOD_PROJECTION ||
           (method == FLOW_METHOD_AUTO &&
            (demand->needs_projection || demand->changes ||
             element_count(lattice) > CHOICE_MOST_VORTICITY_ELEMENTS));
}

static double rows_bytes(const Lattice *lattice) {
    return ROWS_ELEMENT * element_count(lattice) + lattice->shapes * sizeof(CondensedShape);
}

/* The pressure has half the unknowns of a scalar on each cut, and no front is shared. */
static double projection_bytes(const Lattice *lattice, const Demand *demand) {
    Lattice unequal = *lattice;
    memset(unequal.repeats, 0, sizeof unequal.repeats);
    const double factor = size_system(&unequal, LEAST_SQUARES_FRONTAL).factor / 4;
    return rows_bytes(lattice) +
           fmin(factor, COARSE_FACTOR * PRESSURE_MOST_ENTRIES * sizeof(double)) +
           ((demand->flow->unsteady ? PROJECTION_ELEMENT : SETTLING_ELEMENT) +
            (demand->flow->turbulence.model == TURBULENCE_SST ? EDDIES_ELEMENT : 0)) *
               element_count(lattice);
}

static double solver_bytes(const Lattice *lattice, const Demand *demand) {
    const RunSettings *const run = demand->run;
    const System convected = size_convected(*lattice, demand);
    const int fields = demand->heats + demand->moistens;
    const bool is_condensed =
        run->steady ? demand->needs_rows : run->transport == TRANSPORT_CONDENSED;
    const bool factorises =
        fields > 0 && (!is_condensed || (run->start == START_STEADY && !demand->needs_rows));
    const bool settles = run->steady || run->mean_gas || run->start == START_STEADY;
    const bool is_solved = demand->flow->model == FLOW_SOLVE && demand->is_driven;
    const bool projects = is_solved && takes_projection(lattice, demand);
    const bool changes = demand->changes;
    const bool rounds = !run->steady && run->solver == LEAST_SQUARES_FRONTAL;
    const double factors = fields == 2 && rounds ? 1 + ROUNDED_SHARE : fields;
    double gas = factorises ? factors * convected.factor + fields * convected.blocks : 0;
    if (is_condensed && fields > 0) {
        gas += (MARCH_ELEMENT + (settles && demand->needs_rows ? STEADY_ELEMENT : 0)) *
                   element_count(lattice) +
               (projects && changes ? 0 : rows_bytes(lattice));
    }
    double flow = projects ? projection_bytes(lattice, demand) : 0;
    if (is_solved && !projects) {
        /* Velocity and vorticity. A symmetry plane gives their components different systems. */
        const System kinematics = size_system(lattice, run->solver);
        flow = (demand->has_mirror ? 2 : 1) *
                   (kinematics.factor + kinematics.blocks + convected.factor + convected.blocks) +
               FLOW_ELEMENT * element_count(lattice);
    }
    const bool has_factor = factorises || (is_solved && !projects);
    const bool has_integrals = has_factor || !(is_condensed || run->steady);
    return (has_integrals ? lattice->shapes * sizeof(ElementIntegrals) : 0) +
           (has_factor ? convected.working : 0) + (changes ? flow + gas : fmax(flow, gas));
}

/* Past their own limit, parcels are refused for that. */
static double parcel_bytes(const Case *loaded) {
    const Setup *const setup = &loaded->setup;
    double bytes = 0;
    int index = 0;
    FOR_SECTIONS (section, loaded->document, SECTION_INJECTOR) {
        const Injector *const injector = index < setup->injector_count
                                             ? &setup->injectors[index++]
                                             : &section->record.injector.settings;
        const double count = schedule_count(injector, setup->run.end_time);
        if (count <= SCHEDULE_MOST_PARCELS) {
            bytes += count * (injector->mass_flow > 0 ? STREAMED_PARCEL : PARCEL);
            bytes += setup->contact.is_on && injector->mass_flow == 0 ? count * SOFT_SPHERE : 0;
        }
    }
    return bytes;
}

Status memory_need_estimate(const Case *loaded, MemoryNeed *need, Error *error) {
    const Section *const section = document_single(loaded->document, SECTION_MESH);
    const MeshInput *const input = &section->record.mesh;
    Lattice lattice = {.cells = {1, 1, 1}};
    if (input->file && loaded->mesh) {
        TRY(lattice_of_mesh(loaded->mesh, &lattice, error));
    } else if (!input->file && !section->has_mistake) {
        lattice = lattice_of_box(&input->box);
    }
    /* The parts of a box's element are alike, and those of a file's need not be. */
    for (int a = 0; a < 3 && input->refine > 1 && !(input->file && loaded->is_refined); a++) {
        lattice.cells[a] *= input->refine;
        lattice.shapes *= input->file && !lattice.repeats[a] ? input->refine : 1;
    }
    const double elements = element_count(&lattice);
    *need = (MemoryNeed){.elements = elements, .gas = PROGRAM + MESH_ELEMENT * elements};
    if (loaded->purpose == CASE_SIMULATION) {
        const Demand demand = demand_of(loaded);
        need->gas += FIELDS_ELEMENT * elements + lattice.shapes * sizeof(ElementMeasures) +
                     solver_bytes(&lattice, &demand);
        need->parcels = parcel_bytes(loaded);
    }
    return STATUS_OK;
}

/* A rank has its share of the gas, with a layer of ghosts on about half of its sides. */
static MemoryNeed need_of_rank(MemoryNeed need, int ranks) {
    const double ghosts = pow(1 + cbrt(ranks / fmax(need.elements, 1)), 3);
    need.gas =
        PROGRAM + RANK + WHOLE_ELEMENT * need.elements + (need.gas - PROGRAM) * ghosts / ranks;
    need.parcels *= DIVIDED_PARCELS / ranks;
    return need;
}

static Status check_ranks(const Ranks *ranks, MemoryNeed whole, Capacity capacity, Error *error) {
    const MemoryNeed need = need_of_rank(whole, ranks->count);
    const int sharers = capacity.is_shared ? ranks->local_count : 1;
    if (sharers * (need.gas + need.parcels) <= capacity.bytes ||
        need.elements > MESH_MAX_ELEMENTS) {
        return STATUS_OK;
    }
    char together[64] = "";
    if (sharers > 1) {
        snprintf(together, sizeof together, " for %d of them", sharers);
    }
    return ERROR_INPUT(
        error,
        "each of the %d ranks needs about %.2f GB of memory, %.2f GB of it for the whole mesh, but "
        "%s %.2f GB%s; use more machines with fewer ranks on each, or set " CAPACITY_VARIABLE
        " to what a rank may take",
        ranks->count, (need.gas + need.parcels) / 1e9, WHOLE_ELEMENT * need.elements / 1e9,
        capacity.source, capacity.bytes / 1e9, together);
}

Status memory_need_check(const Case *loaded, Error *error) {
    MemoryNeed need;
    Capacity capacity;
    TRY(memory_need_estimate(loaded, &need, error));
    TRY(capacity_measure(&capacity, error));
    if (ranks_count(loaded->document->ranks) > 1) {
        return check_ranks(loaded->document->ranks, need, capacity, error);
    }
    const double needed = need.gas + need.parcels;
    /* Likewise for elements. */
    if (needed <= capacity.bytes || need.elements > MESH_MAX_ELEMENTS) {
        return STATUS_OK;
    }
    const bool is_gas = need.gas >= need.parcels;
    return ERROR_INPUT(error,
                       "the case needs about %.2f GB of memory, %.0f %% of it for the %s, but %s "
                       "%.2f GB; use fewer %s, or set " CAPACITY_VARIABLE " to what it may take",
                       needed / 1e9, 100 * fmax(need.gas, need.parcels) / needed,
                       is_gas ? "gas" : "parcels", capacity.source, capacity.bytes / 1e9,
                       is_gas ? "elements (mesh.cells, or a coarser file)"
                              : "parcels (count or parcels_per_second) of more weight");
}
