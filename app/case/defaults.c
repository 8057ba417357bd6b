#include "app/case/defaults.h"

#include "app/case/gas_input.h"
#include "app/text/text.h"
#include "base/memory.h"
#include "base/vector.h"

/* Two factors of a solved flow take several GB for a box of this many. */
#define MOST_LEAST_SQUARES_ELEMENTS 40000.0
/* Of a steady solve: well clear of its rounding errors. */
#define TIGHTEST_FLOW_TOLERANCE 1e-9

static void write_number(double value, Quantity quantity, char *text) {
    if (isfinite(value) && value > 0) {
        text_append(text, KEY_DEFAULT_LENGTH, "%s%s%s", text_from_number(value).text,
                    quantity == QUANTITY_NONE ? "" : " ", units_base(quantity));
    }
}

/* All zero for a state that cannot exist, which is reported where the gas is put together. */
static Gas real_air(const Document *document) {
    const GasInput *const input = &document_single(document, SECTION_GAS)->record.gas;
    Gas air;
    Error error;
    return gas_input_real_air(input, &air, &error) == STATUS_OK ? air : (Gas){0};
}

void default_film(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    text_append(text, KEY_DEFAULT_LENGTH, "%s",
                gas_input_states_property(document) ? "constant" : "real");
}

void default_viscosity(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    write_number(real_air(document).kinematic_viscosity, QUANTITY_DIFFUSIVITY, text);
}

void default_heat_capacity(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    write_number(real_air(document).heat_capacity, QUANTITY_HEAT_CAPACITY, text);
}

void default_prandtl(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const Gas air = real_air(document);
    write_number(air.kinematic_viscosity / air_thermal_diffusivity(&air), QUANTITY_NONE, text);
}

void default_schmidt(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const Gas air = real_air(document);
    write_number(air.kinematic_viscosity / air.vapour_diffusivity, QUANTITY_NONE, text);
}

/* The text of a [run] key that the case or an option states, or null. */
static const char *stated_run_value(const Document *document, const char *name) {
    const Entry *const entry = section_entry(document_single(document, SECTION_RUN), name);
    return entry && entry->text[0] ? entry->text : NULL;
}

/* The [run] section is resolved after most others, so these two read its text. */
static bool states_full_coupling(const Document *document) {
    const char *const coupling = stated_run_value(document, "coupling");
    return coupling && text_matches(coupling, "full");
}

static bool asks_for_moving_gas(const Document *document) {
    static const char *const switches[] = {"momentum_exchange", "buoyancy", "variable_density"};
    bool asks = states_full_coupling(document);
    for (int k = 0; k < COUNT_OF(switches); k++) {
        const char *const value = stated_run_value(document, switches[k]);
        asks |= value && (text_matches(value, "on") || text_matches(value, "yes"));
    }
    return asks;
}

void default_scatter(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    text_append(text, KEY_DEFAULT_LENGTH, "%s", states_full_coupling(document) ? "auto" : "random");
}

static bool asks_for_eddies(const Document *document) {
    const FlowSettings *const flow = &document_single(document, SECTION_FLOW)->record.flow;
    return isotropic_is_on(&flow->isotropic) || flow->turbulence.model == TURBULENCE_VREMAN;
}

void default_unsteady(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    text_append(text, KEY_DEFAULT_LENGTH, "%s", asks_for_eddies(document) ? "yes" : "no");
}

void default_flow_model(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    if (document_single(document, SECTION_FLOW)->record.flow.import.file) {
        text_append(text, KEY_DEFAULT_LENGTH, "imported");
        return;
    }
    const bool has_contact = document_single(document, SECTION_CONTACT)->is_given;
    bool is_driven =
        asks_for_moving_gas(document) || asks_for_eddies(document) ||
        vector_norm(document_single(document, SECTION_FLOW)->record.flow.acceleration) > 0;
    FOR_SECTIONS (section, document, SECTION_BOUNDARY) {
        const GasBoundary *const boundary = &section->record.boundary.gas;
        is_driven |= boundary->type == BOUNDARY_INLET || vector_norm(boundary->wall_velocity) > 0;
        /* A drum of soft spheres leaves its gas at rest unless the case says otherwise. */
        is_driven |= section->record.boundary.turns != 0 && !has_contact;
    }
    text_append(text, KEY_DEFAULT_LENGTH, "%s", is_driven ? "solve" : "still");
}

/* A steady solve's path depends on the division of the mesh. So on ranks a tight tolerance of the
 * pressure, which asks for the same result on any number of them, tightens this one too. A
 * checkpoint goes on with the default that it began with, on ranks or not. */
void default_flow_tolerance(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    static const char record[] = "case/flow.tolerance";
    const FlowSettings *const flow = &document_single(document, SECTION_FLOW)->record.flow;
    const double tight =
        fmin(FLOW_DEFAULT_TOLERANCE, fmax(flow->pressure_tolerance, TIGHTEST_FLOW_TOLERANCE));
    bool is_tight = document->ranks && !flow->unsteady;
    if (document->resumed && archive_length(document->resumed, record, ARCHIVE_DOUBLE) == 1) {
        double saved = 0;
        archive_figures(document->resumed, record, &saved, 1);
        is_tight = saved == tight;
    }
    if (is_tight && tight < FLOW_DEFAULT_TOLERANCE) {
        write_number(tight, QUANTITY_NONE, text);
    } else {
        /* As earlier releases spelt it, since a sweep knows its runs by this text. */
        text_append(text, KEY_DEFAULT_LENGTH, "1e-6");
    }
}

void default_crust_diffusivity(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const GasInput *const gas = &document_single(document, SECTION_GAS)->record.gas;
    write_number(gas->kinematic_viscosity / gas->schmidt, QUANTITY_DIFFUSIVITY, text);
}

void default_material(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    if (document_count(document, SECTION_MATERIAL) == 1) {
        text_append(text, KEY_DEFAULT_LENGTH, "%s", document->first[SECTION_MATERIAL]->name);
    }
}

void default_effect(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const Coupling coupling = document_single(document, SECTION_RUN)->record.run.coupling;
    text_append(text, KEY_DEFAULT_LENGTH, "%s", coupling == COUPLING_FULL ? "on" : "off");
}

static bool needs_condensed_rows(const Document *document) {
    const GasEffects *const effects = &document_single(document, SECTION_RUN)->record.run.effects;
    bool needs = document->ranks || effects->density || effects->properties ||
                 flow_is_turbulent(&document_single(document, SECTION_FLOW)->record.flow);
    FOR_SECTIONS (section, document, SECTION_BOUNDARY) {
        needs |= section->record.boundary.gas.type == BOUNDARY_PERIODIC;
    }
    return needs;
}

static bool asks_for_least_squares(const Document *document) {
    const char *const sources = stated_run_value(document, "point_sources");
    return stated_run_value(document, "solver") || document_count(document, SECTION_SOURCE) > 0 ||
           (sources && !text_matches(sources, source_method_name(SOURCE_PROJECTED)));
}

static bool suits_condensed_rows(const Document *document) {
    const MeshInput *const mesh = &document_single(document, SECTION_MESH)->record.mesh;
    const int *const cells = mesh->box.cells;
    return document_single(document, SECTION_FLOW)->record.flow.unsteady ||
           run_has_effects(&document_single(document, SECTION_RUN)->record.run) ||
           (!mesh->file && pow(fmax(mesh->refine, 1), 3) * cells[0] * cells[1] * cells[2] >
                               MOST_LEAST_SQUARES_ELEMENTS);
}

void default_transport(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const bool is_condensed = needs_condensed_rows(document) ||
                              (suits_condensed_rows(document) && !asks_for_least_squares(document));
    text_append(
        text, KEY_DEFAULT_LENGTH, "%s",
        transport_method_name(is_condensed ? TRANSPORT_CONDENSED : TRANSPORT_LEAST_SQUARES));
}

void default_point_sources(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const RunSettings *const run = &document_single(document, SECTION_RUN)->record.run;
    if (document_count(document, SECTION_SOURCE) > 0 && run->steady &&
        (needs_condensed_rows(document) || run_has_effects(run))) {
        text_append(text, KEY_DEFAULT_LENGTH, "%s", source_method_name(SOURCE_PROJECTED));
        return;
    }
    /* Subtraction serves the fixed sources, and leaves particles to the default of runs in time. */
    const SourceMethod method =
        document_count(document, SECTION_SOURCE) > 0 && run->transport == TRANSPORT_LEAST_SQUARES
            ? SOURCE_SUBTRACTED
            : source_method_default(run->steady);
    text_append(text, KEY_DEFAULT_LENGTH, "%s", source_method_name(method));
}

void default_source_bound(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    bool has_any = document_count(document, SECTION_SOURCE) > 0;
    FOR_SECTIONS (section, document, SECTION_BOUNDARY) {
        has_any |= section->record.boundary.gas.heat_flux != 0;
    }
    text_append(text, KEY_DEFAULT_LENGTH, "%s", has_any ? "on" : "off");
}

void default_spray_tolerance(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const bool is_turbulent =
        flow_is_turbulent(&document_single(document, SECTION_FLOW)->record.flow);
    text_append(text, KEY_DEFAULT_LENGTH, "%s", is_turbulent ? "0.02" : "0.002");
}

/* The [contact] section is resolved after [run], so this reads its text. */
static bool has_soft_spheres(const Document *document) {
    const Section *const contact = document_single(document, SECTION_CONTACT);
    const Entry *const entry = section_entry(contact, "soft_spheres");
    static const char *const denials[] = {"no", "off", "false", "0"};
    bool has_spheres = contact->is_given;
    for (int d = 0; entry && d < COUNT_OF(denials); d++) {
        has_spheres &= !text_matches(entry->text, denials[d]);
    }
    return has_spheres;
}

void default_near_field(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const bool is_on = document_single(document, SECTION_RUN)->record.run.self_correction &&
                       !has_soft_spheres(document);
    text_append(text, KEY_DEFAULT_LENGTH, "%s", is_on ? "on" : "off");
}

void default_parcel_extent(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const bool is_spread = document_single(document, SECTION_RUN)->record.run.self_correction;
    text_append(text, KEY_DEFAULT_LENGTH, "%s", is_spread ? "spread" : "point");
}

void default_drag(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    const DropBreakup drops = document_single(document, SECTION_BREAKUP)->record.breakup.drops;
    text_append(text, KEY_DEFAULT_LENGTH, "%s",
                drag_model_name(drops == DROP_BREAKUP_TAB ? DRAG_DISTORTED : DRAG_STOKES));
}

void default_iterations(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    (void)document;
    write_number(FLOW_DEFAULT_ITERATIONS, QUANTITY_NONE, text);
}

void default_solver(const Document *document, char text[KEY_DEFAULT_LENGTH]) {
    (void)document;
    text_append(text, KEY_DEFAULT_LENGTH, "%s", least_squares_method_name((LeastSquaresMethod)0));
}
