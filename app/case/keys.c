#include "app/case/keys.h"

#include "app/case/contact_defaults.h"
#include "app/case/defaults.h"
#include "base/memory.h"
#include "bem_particle/liquid.h"
#include "bem_particle/lumped/rea.h"
#include "bem_particle/lumped/skim_milk.h"
#include "bem_particle/solution/solute.h"

#include <math.h>

static const struct {
    const char *name;
    bool is_named;
} sections[SECTION_KINDS] = {
    [SECTION_MESH] = {"mesh", false},
    [SECTION_GAS] = {"gas", false},
    [SECTION_BOUNDARY] = {"boundary", true},
    [SECTION_FLOW] = {"flow", false},
    [SECTION_MATERIAL] = {"material", true},
    [SECTION_INJECTOR] = {"injector", true},
    [SECTION_SOURCE] = {"source", true},
    [SECTION_PROBE] = {"probe", true},
    [SECTION_PLANE] = {"plane", true},
    [SECTION_BREAKUP] = {"breakup", false},
    [SECTION_RUN] = {"run", false},
    [SECTION_OUTPUT] = {"output", false},
    [SECTION_COLLISIONS] = {"collisions", false},
    [SECTION_CONTACT] = {"contact", false},
};

const char *section_kind_name(SectionKind kind) {
    return sections[kind].name;
}

bool section_kind_is_named(SectionKind kind) {
    return sections[kind].is_named;
}

/* Defines the function that names the values of an enum. */
#define CHOICES(function, ...)                                                                     \
    static const char *function(int index) {                                                       \
        static const char *const names[] = {__VA_ARGS__};                                          \
        return index < COUNT_OF(names) ? names[index] : NULL;                                      \
    }

/* clang-format off */
CHOICES(boundary_types, [BOUNDARY_WALL] = "wall", [BOUNDARY_INLET] = "inlet",
        [BOUNDARY_OUTLET] = "outlet", [BOUNDARY_SYMMETRY] = "symmetry",
        [BOUNDARY_PERIODIC] = "periodic", [BOUNDARY_OPEN] = "open")
CHOICES(films, [FILM_CONSTANT] = "constant", [FILM_REAL] = "real")
CHOICES(ventilations, [VENTILATION_BEARD_PRUPPACHER] = "beard_pruppacher",
        [VENTILATION_RANZ_MARSHALL] = "ranz_marshall")
CHOICES(milk_kinetics, [KINETICS_CURVE] = "curve", [KINETICS_REA] = "rea")
CHOICES(viscosity_models, [VISCOSITY_EXPONENTIAL] = "exponential",
        [VISCOSITY_GLASS_TRANSITION] = "glass_transition")
CHOICES(solutes, [SOLUTE_NACL] = "nacl", [SOLUTE_CUSTOM] = "custom")
CHOICES(profiles, [PROFILE_DEVELOPED] = "developed", [PROFILE_UNIFORM] = "uniform")
CHOICES(inlet_conditions, [INLET_VALUE] = "value", [INLET_FLUX] = "flux")
CHOICES(inlet_openings, [OPENINGS_EACH] = "each", [OPENINGS_TOGETHER] = "together")
CHOICES(placements, [PLACEMENT_AREA] = "area", [PLACEMENT_FLUX] = "flux")
CHOICES(scatters, [SCATTER_RANDOM] = "random", [SCATTER_EVEN] = "even", [SCATTER_AUTO] = "auto")
CHOICES(gas_starts, [START_UNIFORM] = "uniform", [START_STEADY] = "steady")
CHOICES(responses, [WALL_REBOUND] = "rebound", [WALL_STICK] = "stick", [WALL_ESCAPE] = "escape")
CHOICES(deposit_models, [DEPOSITS_FROZEN] = "frozen", [DEPOSITS_DRYING] = "drying")
CHOICES(flow_models, [FLOW_SOLVE] = "solve", [FLOW_DEVELOPED] = "developed", [FLOW_STILL] = "still",
        [FLOW_IMPORTED] = "imported")
CHOICES(moisture_bases, [MOISTURE_DRY_BASIS] = "dry", [MOISTURE_WET_BASIS] = "wet")
CHOICES(injector_types, [INJECTOR_BOUNDARY] = "boundary", [INJECTOR_POINT] = "point",
        [INJECTOR_VOLUME] = "volume", [INJECTOR_SOLID_CONE] = "solid_cone",
        [INJECTOR_HOLLOW_CONE] = "hollow_cone", [INJECTOR_RING] = "ring", [INJECTOR_FILE] = "file",
        [INJECTOR_CLUMP] = "clump")
CHOICES(size_bases, [BASIS_MASS] = "mass", [BASIS_NUMBER] = "number")
CHOICES(sharings, [PARCELS_EQUAL_MASS] = "equal_mass", [PARCELS_EQUAL_COUNT] = "equal_count")
CHOICES(couplings, [COUPLING_ONE_WAY] = "one-way", [COUPLING_TWO_WAY] = "two-way", [COUPLING_FULL] = "full")
CHOICES(parcel_extents, [PARCELS_AT_POINT] = "point", [PARCELS_SPREAD] = "spread")
CHOICES(stop_rules, [STOP_DRY] = "dry", [STOP_TIME] = "time")
CHOICES(collision_cells, [CELLS_GRID] = "grid", [CELLS_MESH] = "mesh")
CHOICES(grazing_webers, [GRAZING_MEAN_DIAMETER] = "mean_diameter",
        [GRAZING_SMALL_RADIUS] = "small_radius")
CHOICES(stretching_limits, [STRETCHING_ASHGRIZ_POO] = "ashgriz_poo",
        [STRETCHING_BRAZIER_SMITH] = "brazier_smith")
CHOICES(vtk_cells, [VTK_CELLS_QUADRATIC] = "quadratic", [VTK_CELLS_LINEAR] = "linear")
CHOICES(cohesions, [COHESION_NONE] = "none", [COHESION_VAN_DER_WAALS] = "van_der_waals",
        [COHESION_JKR] = "jkr")
CHOICES(fraction_models, [FRACTION_OF_ELEMENT] = "element", [FRACTION_FILTERED] = "filtered")
CHOICES(arrangements, [ARRANGEMENT_RANDOM] = "random", [ARRANGEMENT_LATTICE] = "lattice")
CHOICES(no_yes, "no", "yes")
CHOICES(off_on, "off", "on")

#define EFFECT                                                                                     \
    .choice = off_on, .fallback = "on with full coupling", .derive = default_effect,               \
    .former = "off"

#define STEADY_SPRAY "steady|mean_gas=yes"

static const char *material_models(int index) {
    return index < MATERIAL_MODELS ? material_model_name((MaterialModel)index) : NULL;
}

static const char *size_kinds(int index) {
    return index < SIZES_KINDS ? size_kind_name((SizeKind)index) : NULL;
}

static const char *drag_models(int index) {
    return index < DRAG_MODELS ? drag_model_name((DragModel)index) : NULL;
}

static const char *drop_breakups(int index) {
    return index < DROP_BREAKUP_MODELS ? drop_breakup_name((DropBreakup)index) : NULL;
}

static const char *clump_breakups(int index) {
    return index < CLUMP_BREAKUP_MODELS ? clump_breakup_name((ClumpBreakup)index) : NULL;
}

static const char *transport_methods(int index) {
    return index < TRANSPORT_METHODS ? transport_method_name((TransportMethod)index) : NULL;
}

static const char *source_methods(int index) {
    return index < SOURCE_METHODS ? source_method_name((SourceMethod)index) : NULL;
}

static const char *detections(int index) {
    return index < DETECTION_SCHEMES ? detection_name((DetectionScheme)index) : NULL;
}

static const char *outcome_models(int index) {
    return index < OUTCOME_MODELS ? outcome_model_name((OutcomeModel)index) : NULL;
}

static const char *solvers(int index) {
    return index < LEAST_SQUARES_METHODS ? least_squares_method_name((LeastSquaresMethod)index)
                                         : NULL;
}

#define KEY(section_, name_, kind_, field, meaning_)                                               \
    .section = SECTION_##section_, .name = (name_), .kind = VALUE_##kind_,                         \
    .offset = offsetof(Record, field), .meaning = (meaning_)
#define IN(quantity_) .quantity = QUANTITY_##quantity_
#define BETWEEN(low, high) .bounds = {(low), (high), false, false}
#define POSITIVE .bounds = {0, HUGE_VAL, true, false}
#define NOT_NEGATIVE BETWEEN(0, HUGE_VAL)
#define REQUIRED .need = NEED_ALWAYS
/* A default with which a checkpoint from before the key goes on too. */
#define DEFAULT(text) .fallback = (text), .former = (text)
#define DISPERSION_MEANING                                                                         \
    "The turbulence moves the parcels by the well-mixed Langevin model, by the eddy walk, which "  \
    "gathers fine ones where it is weak, or not at all."
#define VISCOSITY_MEANING                                                                          \
    "In collisions, milk has the exponential law of viscosity_constant throughout, or below a "    \
    "moisture of 1 a viscosity from its glass transition, so that warm powder can stick."
#define COLLIDING "!detection=none"
#define TOUCHING "soft_spheres=on"
#define CONES "type=solid_cone|hollow_cone"
#define SPREAD_SIZES "distribution=rosin_rammler|log_normal|table"
#define TEXT_OF(macro) TEXT_OF_VALUE(macro)
#define TEXT_OF_VALUE(value) #value

static const Key keys[] = {
    {KEY(MESH, "file", PATH, mesh.file,
         "The mesh is read from this Gmsh file of hexahedra, whose physical surfaces are the "
         "boundaries.")},
    {KEY(MESH, "unit", UNIT, mesh.unit,
         "The file's coordinates are in this unit of length."),
     IN(LENGTH), POSITIVE, .fallback = "m", .when = {"file"}},
    {KEY(MESH, "volume", NAME, mesh.volume,
         "This physical volume holds the gas; part several by commas. Without it, all of the "
         "file's volumes are gas."),
     .when = {"file"}},
    {KEY(MESH, "box", VECTOR, mesh.box.size,
         "The mesh is a box from the origin with these sides. Its boundaries are named xmin to "
         "zmax."),
     IN(LENGTH), POSITIVE, REQUIRED, .when = {"!file"}},
    {KEY(MESH, "cells", INTEGERS, mesh.box.cells,
         "The box has this many elements along x, y and z."),
     BETWEEN(1, MESH_MAX_ELEMENTS), REQUIRED, .when = {"!file"}},
    {KEY(MESH, "grading", VECTOR, mesh.box.grading,
         "Along each axis, the last element is this many times as long as the first."),
     POSITIVE, .fallback = "1 1 1", .when = {"!file"}},
    {KEY(MESH, "wall_grading", VECTOR, mesh.box.wall_grading,
         "Along each axis, the middle element is this many times as long as the two at the ends. "
         "It multiplies the grading."),
     POSITIVE, .fallback = "1 1 1", .when = {"!file"}},
    {KEY(MESH, "refine", INTEGER, mesh.refine,
         "Every element is split into this many parts along each of its three axes."),
     BETWEEN(1, 170), .fallback = "1", .former = "1"},

    {KEY(GAS, "temperature", NUMBER, gas.temperature,
         "The gas has this temperature at the start, and at the inlets that state none."),
     IN(TEMPERATURE), POSITIVE, REQUIRED},
    {KEY(GAS, "relative_humidity", NUMBER, gas.relative_humidity,
         "This is the vapour's pressure over that of saturation, as 0.4 or 40 %. It takes the "
         "place of the humidity."),
     BETWEEN(0, 1)},
    {KEY(GAS, "humidity", NUMBER, gas.humidity,
         "The gas holds this mass of vapour for each mass of dry air, at the start and at the "
         "inlets that state none. For pure steam, give 1e6 kg/kg."),
     IN(MASS_RATIO), NOT_NEGATIVE, .fallback = "0 kg/kg", .when = {"!relative_humidity"}},
    {KEY(GAS, "pressure", NUMBER, gas.pressure,
         "The gas is at this absolute pressure."),
     IN(PRESSURE), POSITIVE, .fallback = "101325 Pa"},
    {KEY(GAS, "film", CHOICE, gas.film,
         "The gas round a particle has its own local properties, with Stefan flow, blowing and the "
         "real latent heat, or it has the constant properties of this section."),
     .choice = films, .fallback = "constant if the case gives any of the five properties below, else real",
     .derive = default_film, .former = "constant"},
    {KEY(GAS, "ventilation", CHOICE, gas.ventilation,
         "The law by which slip raises the Nusselt and Sherwood numbers. The first was measured on "
         "falling drops, and the second is up to 17 % higher."),
     .choice = ventilations, .fallback = "beard_pruppacher", .former = "beard_pruppacher",
     .when = {"film=real"}},
    {KEY(GAS, "rarefaction", SWITCH, gas.has_rarefaction,
         "The molecules' free path lowers a small particle's drag (Cunningham) and its heat and "
         "vapour flows (Fuchs and Sutugin)."),
     .choice = off_on, .fallback = "on", .former = "on", .when = {"film=real"}},
    {KEY(GAS, "kinematic_viscosity", NUMBER, gas.kinematic_viscosity,
         "The flow has this throughout. In the real film, this and the next four hold at this "
         "section's state, and scale humid air's values elsewhere."),
     IN(DIFFUSIVITY), POSITIVE, .fallback = "humid air's", .derive = default_viscosity,
     .follows_gas = true},
    {KEY(GAS, "heat_capacity", NUMBER, gas.heat_capacity,
         "The gas has this specific heat capacity at constant pressure."),
     IN(HEAT_CAPACITY), POSITIVE, .fallback = "humid air's", .derive = default_heat_capacity,
     .follows_gas = true},
    {KEY(GAS, "conductivity", NUMBER, gas.conductivity,
         "The gas has this thermal conductivity, which takes the place of the Prandtl number."),
     IN(CONDUCTIVITY), POSITIVE},
    {KEY(GAS, "prandtl", NUMBER, gas.prandtl,
         "The Prandtl number is the kinematic viscosity over the thermal diffusivity."),
     POSITIVE, .fallback = "humid air's", .derive = default_prandtl,
     .follows_gas = true, .when = {"!conductivity"}},
    {KEY(GAS, "schmidt", NUMBER, gas.schmidt,
         "The Schmidt number is the kinematic viscosity over the vapour's diffusivity."),
     POSITIVE, .fallback = "humid air's", .derive = default_schmidt,
     .follows_gas = true},

    {KEY(BOUNDARY, "type", CHOICE, boundary.gas.type,
         "An open boundary leads to still air in the [gas] state, which may enter. Particles escape "
         "through inlets, outlets and open boundaries unless those hold them back, and rebound "
         "from symmetry planes."),
     .choice = boundary_types, .fallback = "wall"},
    {KEY(BOUNDARY, "mass_flow", NUMBER, boundary.mass_flow,
         "This much air enters, its vapour included. It takes the place of the velocity."),
     IN(MASS_FLOW), POSITIVE, .when = {"type=inlet"}},
    {KEY(BOUNDARY, "velocity", NUMBER, boundary.gas.inlet_speed,
         "The air enters at this mean speed, at the inlet's own temperature and humidity."),
     IN(SPEED), POSITIVE, REQUIRED, .when = {"type=inlet", "!mass_flow"}},
    {KEY(BOUNDARY, "profile", CHOICE, boundary.gas.profile,
         "The inlet's velocity has the profile of developed flow, or is uniform. Developed is "
         "the laminar profile, or in a turbulent flow its seventh root."),
     .choice = profiles, .fallback = "developed", .when = {"type=inlet"}},
    {KEY(BOUNDARY, "swirl_angle", NUMBER, boundary.gas.swirl_angle,
         "The air enters turning about an axis, by the right-hand rule. The tangent of this angle "
         "is its speed round the axis over its speed across the inlet."),
     IN(ANGLE), .bounds = {-M_PI / 2, M_PI / 2, true, true}, .when = {"type=inlet"}},
    {KEY(BOUNDARY, "axis", VECTOR, boundary.gas.swirl_axis,
         "The swirl's axis has this direction. Left out, it is the inlet's inward normal."),
     .when = {"swirl_angle"}},
    {KEY(BOUNDARY, "axis_point", VECTOR, boundary.gas.axis_point,
         "The swirl's axis passes through this point. Left out, it passes through the inlet's "
         "centroid, or is the axis of a periodic sector."),
     IN(LENGTH), .when = {"swirl_angle"}},
    {KEY(BOUNDARY, "turbulence_intensity", NUMBER, boundary.gas.turbulence_intensity,
         "Under flow.turbulence = sst, the air enters with this root mean square of one component "
         "of its velocity, over its speed. Left out, it is 5 %."),
     .bounds = {0, 1, true, false}, .when = {"type=inlet"}},
    {KEY(BOUNDARY, "turbulence_length", NUMBER, boundary.gas.turbulence_length,
         "Its eddies have this mixing length. Left out, it is 0.07 times the inlet's hydraulic "
         "diameter."),
     IN(LENGTH), POSITIVE, .when = {"type=inlet"}},
    {KEY(BOUNDARY, "openings", CHOICE, boundary.gas.openings,
         "Each separate opening of the inlet has the mean speed, or only all of them together, "
         "as if one pressure drove them through long ducts."),
     .choice = inlet_openings, .fallback = "each", .former = "together",
     .when = {"type=inlet", "mesh.file"}},
    {KEY(BOUNDARY, "temperature", NUMBER, boundary.gas.temperature,
         "The air enters at this temperature, in place of that of [gas]."),
     IN(TEMPERATURE), POSITIVE, .when = {"type=inlet"}},
    {KEY(BOUNDARY, "humidity", NUMBER, boundary.gas.humidity,
         "The air enters with this mass of vapour for each mass of dry air, in place of the "
         "humidity of [gas]."),
     IN(MASS_RATIO), NOT_NEGATIVE, .when = {"type=inlet"}},
    {KEY(BOUNDARY, "condition", CHOICE, boundary.gas.condition,
         "With flux, the inlet fixes the heat and vapour that enter, so none diffuses out "
         "through it. With value, it holds the gas on it at its temperature and humidity."),
     .choice = inlet_conditions, .fallback = "flux", .former = "value", .when = {"type=inlet"}},
    {KEY(BOUNDARY, "velocity", VECTOR, boundary.gas.wall_velocity,
         "The wall slides within its own surface at this velocity."),
     IN(SPEED), .fallback = "0 0 0 m/s", .when = {"type=wall"}},
    {KEY(BOUNDARY, "heat_flux", NUMBER, boundary.gas.heat_flux,
         "The wall gives the gas this heat flux, or takes it if it is negative."),
     IN(HEAT_FLUX), .when = {"type=wall"}},
    {KEY(BOUNDARY, "heat_transfer_coefficient", NUMBER, boundary.gas.heat_transfer_coefficient,
         "The wall loses this times the difference between its inner face and the ambient "
         "temperature. It covers the wall, its insulation and the film outside."),
     IN(HEAT_TRANSFER), BETWEEN(0, 1e5), .when = {"type=wall", "!heat_flux"}},
    {KEY(BOUNDARY, "ambient_temperature", NUMBER, boundary.gas.ambient_temperature,
         "The wall loses its heat to surroundings of this temperature."),
     IN(TEMPERATURE), POSITIVE, REQUIRED, .when = {"heat_transfer_coefficient"}},
    {KEY(BOUNDARY, "temperature", NUMBER, boundary.gas.temperature,
         "The wall is held at this temperature, or lets no heat through."),
     IN(TEMPERATURE), POSITIVE, .word = "adiabatic", .fallback = "adiabatic",
     .when = {"type=wall", "!heat_flux", "!heat_transfer_coefficient"}},
    {KEY(BOUNDARY, "particles", CHOICE, boundary.particles.response,
         "A particle that meets this boundary rebounds, sticks to it, or leaves the mesh."),
     .choice = responses, .fallback = "rebound", .when = {"type=wall"}},
    {KEY(BOUNDARY, "collects", SWITCH, boundary.particles.collects,
         "What falls onto this inlet is product, as on a fluid bed, and not a loss."),
     .choice = no_yes, .fallback = "no", .former = "no", .when = {"type=inlet"}},
    {KEY(BOUNDARY, "particles", CHOICE, boundary.particles.response,
         "Particles leave by this boundary, rebound from it as from a distributor plate, or stick "
         "to it as to a filter. The gas passes in any case."),
     .choice = responses, DEFAULT("escape"), .when = {"type=inlet|outlet|open"}},
    {KEY(BOUNDARY, "deposits", CHOICE, boundary.particles.deposits,
         "A wet particle that sticks stays as it arrived, or goes on drying in the gas at the wall."),
     .choice = deposit_models, .fallback = "drying", .former = "frozen",
     .when = {"type=wall", "particles=stick"}},
    {KEY(BOUNDARY, "restitution", NUMBER, boundary.particles.restitution,
         "A rebounding particle keeps this share of its normal velocity."),
     BETWEEN(0, 1), .fallback = "1", .when = {"type=wall", "particles=rebound"}},

    {KEY(FLOW, "acceleration", VECTOR, flow.acceleration,
         "This uniform force acts on each kilogram of gas, and drives the flow between periodic "
         "boundaries. It does not act on the particles."),
     IN(ACCELERATION)},    {KEY(BOUNDARY, "friction", NUMBER, boundary.friction.sliding,
         "Soft spheres have this coefficient of sliding friction on the wall, in place of "
         "contact.friction."),
     NOT_NEGATIVE, .when = {"particles=rebound"}},
    {KEY(BOUNDARY, "rolling_friction", NUMBER, boundary.friction.rolling,
         "Soft spheres have this coefficient of rolling friction on the wall, in place of "
         "contact.rolling_friction."),
     NOT_NEGATIVE, .when = {"particles=rebound"}},
    {KEY(BOUNDARY, "turns", NUMBER, boundary.turns,
         "The wall rotates about its axis of symmetry at this rate, by the right-hand rule."),
     IN(TURNING), .when = {"type=wall"}},
    {KEY(BOUNDARY, "axis", VECTOR, boundary.axis,
         "The wall turns about an axis of this direction."),
     DEFAULT("0 0 1"), .when = {"turns"}},
    {KEY(BOUNDARY, "axis_point", VECTOR, boundary.axis_point,
         "The wall's axis passes through this point."),
     IN(LENGTH), DEFAULT("0 0 0 m"), .when = {"turns"}},
    {KEY(BOUNDARY, "partner", NAME, boundary.partner,
         "This periodic boundary is the same place as its partner. On a box the partner is the "
         "opposite side."),
     .when = {"type=periodic"}},

    {KEY(FLOW, "forcing_rate", NUMBER, flow.isotropic.forcing_rate,
         "Keeps up turbulence in a periodic box by linear forcing: each kilogram of gas is pushed "
         "along its own velocity, less the mean, times this constant rate Q."),
     IN(RATE), POSITIVE},
    {KEY(FLOW, "forcing_power", NUMBER, flow.isotropic.forcing_power,
         "Forces the box in the same way, but Q follows the kinetic energy so that the power, and "
         "with it the mean dissipation rate, has this value."),
     IN(DISSIPATION), POSITIVE},
    {KEY(FLOW, "initial_rms_velocity", NUMBER, flow.isotropic.rms_velocity,
         "A periodic box starts with random eddies from run.seed, with this root mean square of "
         "each velocity component. Left out, a forced box starts at the level that it should settle at."),
     IN(SPEED), POSITIVE},
    {KEY(FLOW, "initial_wavenumbers", ASCENDING, flow.isotropic.wavenumbers,
         "These are the wavenumbers of a table that gives those eddies their energy spectrum. Left "
         "out, the spectrum peaks at two waves to the box."),
     IN(WAVENUMBER), POSITIVE},
    {KEY(FLOW, "initial_spectrum", LIST, flow.isotropic.spectrum,
         "This is the energy spectrum at each of those wavenumbers. It is a power law between them "
         "and zero outside them, and initial_rms_velocity scales it if that is given."),
     IN(SPECTRUM), POSITIVE},
    {KEY(FLOW, "turbulence", CHOICE, flow.turbulence.model,
         "The flow is laminar, or is the mean flow of the k-omega SST model, or has its large eddies "
         "followed in time with Vreman's model of the small ones. Both models have wall laws."),
     .choice = turbulence_model_name, DEFAULT("none")},
    {KEY(FLOW, "turbulent_prandtl", NUMBER, flow.turbulence.prandtl,
         "This is the eddy viscosity over the eddies' diffusivity of heat."),
     BETWEEN(0.01, 100), DEFAULT(TEXT_OF(TURBULENCE_DEFAULT_PRANDTL)), .when = {"!turbulence=none"}},
    {KEY(FLOW, "turbulent_schmidt", NUMBER, flow.turbulence.schmidt,
         "This is the eddy viscosity over the eddies' diffusivity of vapour."),
     BETWEEN(0.01, 100), DEFAULT(TEXT_OF(TURBULENCE_DEFAULT_SCHMIDT)), .when = {"!turbulence=none"}},
    {KEY(FLOW, "wall_offset", NUMBER, flow.turbulence.wall_offset,
         "The wall laws take the mesh's walls to stand at this distance from the true ones. Left "
         "out, it is a quarter of the thickness of each element on a wall."),
     IN(LENGTH), POSITIVE, .when = {"!turbulence=none"}},
    {KEY(FLOW, "vreman_constant", NUMBER, flow.turbulence.vreman_constant,
         "This is the constant c of Vreman's eddy viscosity, which is 2.5 times the square of "
         "Smagorinsky's."),
     .bounds = {0, 1, true, false}, DEFAULT(TEXT_OF(VREMAN_DEFAULT_CONSTANT)), .when = {"turbulence=vreman"}},
    {KEY(FLOW, "rotation_correction", SWITCH, flow.turbulence.corrects_rotation,
         "Hellsten's correction lets swirl and curved streamlines damp or raise the turbulence, "
         "which plain SST does not feel."),
     .choice = off_on, DEFAULT("off"), .when = {"turbulence=sst"}},
    {KEY(FLOW, "ambient_fluctuation", NUMBER, flow.turbulence.ambient_fluctuation,
         "The gas beyond open boundaries, and all gas at a start from rest, has this root mean "
         "square of one component of its velocity. Left out, that gas is next to laminar."),
     IN(SPEED), POSITIVE, .when = {"turbulence=sst"}},
    {KEY(FLOW, "ambient_length", NUMBER, flow.turbulence.ambient_length,
         "The eddies of that gas have this mixing length."),
     IN(LENGTH), POSITIVE, REQUIRED, .when = {"ambient_fluctuation"}},
    {KEY(FLOW, "file", PATH, flow.import.file,
         "The mean flow and its turbulence are imported from this VTU file, such as the "
         "internal.vtu of foamToVTK.")},
    {KEY(FLOW, "file_unit", UNIT, flow.import.unit,
         "That file's coordinates are in this unit of length."),
     IN(LENGTH), POSITIVE, DEFAULT("m"), .when = {"file"}},
    {KEY(FLOW, "file_offset", VECTOR, flow.import.offset,
         "This is added to the file's positions, to bring them on to the mesh."),
     IN(LENGTH), DEFAULT("0 0 0 m"), .when = {"file"}},
    {KEY(FLOW, "field_unit", UNIT, flow.import.field_unit,
         "The units of the file's fields are made of this length and the second."),
     IN(LENGTH), POSITIVE, DEFAULT("m"), .when = {"file"}},
    {KEY(FLOW, "velocity_field", NAME, flow.import.velocity,
         "The file's mean velocity has this name."),
     DEFAULT("U"), .when = {"file"}},
    {KEY(FLOW, "k_field", NAME, flow.import.energy,
         "Its turbulent kinetic energy has this name."),
     DEFAULT("k"), .when = {"file"}},
    {KEY(FLOW, "omega_field", NAME, flow.import.frequency,
         "Its specific dissipation rate has this name. Left out, the field omega is taken, or "
         "else epsilon."),
     .when = {"file"}},
    {KEY(FLOW, "epsilon_field", NAME, flow.import.dissipation,
         "Its dissipation rate has this name, and is taken in place of omega."),
     .when = {"file", "!omega_field"}},
    {KEY(FLOW, "nut_field", NAME, flow.import.viscosity,
         "Its kinematic eddy viscosity has this name. Left out, the field nut is taken, or else k "
         "over omega."),
     .when = {"file"}},
    {KEY(FLOW, "outside_tolerance", NUMBER, flow.import.outside_tolerance,
         "At most this share of the mesh's volume may lie over half a cell's size outside the "
         "file's cells. It gets the values of the nearest."),
     .bounds = {0, 1, true, false}, DEFAULT(TEXT_OF(IMPORT_DEFAULT_OUTSIDE)), .when = {"file"}},
    {KEY(FLOW, "model", CHOICE, flow.model,
         "The flow is solved, has the exact profile of a rectangular duct, is at rest, or is "
         "imported from a file."),
     .choice = flow_models,
     .fallback = "imported with a file, solve with an inlet, a moving wall, an acceleration or turbulence, else still",
     .derive = default_flow_model},
    {KEY(FLOW, "turbulent_prandtl", NUMBER, flow.turbulence.prandtl,
         "This is the eddy viscosity over the eddies' diffusivity of heat."),
     BETWEEN(0.01, 100), DEFAULT(TEXT_OF(TURBULENCE_DEFAULT_PRANDTL)),
     .when = {"turbulence=none", "model=imported"}},
    {KEY(FLOW, "turbulent_schmidt", NUMBER, flow.turbulence.schmidt,
         "This is the eddy viscosity over the eddies' diffusivity of vapour."),
     BETWEEN(0.01, 100), DEFAULT(TEXT_OF(TURBULENCE_DEFAULT_SCHMIDT)),
     .when = {"turbulence=none", "model=imported"}},
    {KEY(FLOW, "wall_offset", NUMBER, flow.turbulence.wall_offset,
         "The wall laws take the mesh's walls to stand at this distance from the true ones. Left "
         "out, it is a quarter of the thickness of each element on a wall."),
     IN(LENGTH), POSITIVE,
     .when = {"turbulence=none", "model=imported"}},
    {KEY(FLOW, "method", CHOICE, flow.method,
         "This method solves the flow. With auto, velocity-vorticity takes the steady flows that "
         "it gets right, and projection all others; the summary says which was used."),
     .choice = flow_method_name, .fallback = "auto", .former = "vorticity", .when = {"model=solve"}},
    {KEY(FLOW, "unsteady", SWITCH, flow.unsteady,
         "The flow is followed in time, in place of being solved once. It starts from rest, or in a "
         "periodic box from its random eddies."),
     .choice = no_yes, .fallback = "yes for turbulence that the mesh resolves, else no",
     .derive = default_unsteady, .when = {"model=solve"}},
    {KEY(FLOW, "averaging_time", NUMBER, flow.averaging_time,
         "If the flow has no steady state, it is followed from rest for twice this time, and its "
         "mean over the second half is frozen. Left out, such a flow stops the run."),
     IN(TIME), POSITIVE, .when = {"model=solve", "unsteady=no", "!method=vorticity"}},
    {KEY(FLOW, "pressure_tolerance", NUMBER, flow.pressure_tolerance,
         "Where projection iterates for the pressure in a time step, on a large mesh or with a "
         "density that varies, it reduces the residual to this share. The next step takes up the rest."),
     .bounds = {0, 1, true, true}, .fallback = TEXT_OF(FLOW_DEFAULT_PRESSURE_TOLERANCE),
     .former = TEXT_OF(FLOW_DEFAULT_PRESSURE_TOLERANCE), .when = {"model=solve"}},
    {KEY(FLOW, "tolerance", NUMBER, flow.tolerance,
         "A solve ends when an iteration changes the vorticity, or in a steady projection the "
         "velocity, by less than this share."),
     .bounds = {0, 1, true, true},
     .fallback = TEXT_OF(FLOW_DEFAULT_TOLERANCE) ", or on MPI ranks a smaller pressure_tolerance, down to 1e-9",
     .derive = default_flow_tolerance, .when = {"model=solve"}},
    {KEY(FLOW, "mass_tolerance", NUMBER, flow.mass_tolerance,
         "Velocity-vorticity has not resolved a flow with a larger mass defect. That stops the "
         "run, unless projection may take over."),
     .bounds = {0, 1, true, false}, .fallback = TEXT_OF(FLOW_DEFAULT_MASS_TOLERANCE),
     .when = {"model=solve"}},
    {KEY(FLOW, "max_sweeps", INTEGER, flow.max_iterations,
         "A steady solve, or one time step of velocity-vorticity, may take this many iterations."),
     BETWEEN(1, 1e8), .fallback = "the solver's", .derive = default_iterations, .when = {"model=solve"}},

    {KEY(MATERIAL, "model", CHOICE, material.settings.model,
         "The particle is a wet core in a dry crust, a water drop, a dry solid, milk, or a "
         "solution that forms a crust."),
     .choice = material_models, .fallback = "porous"},
    {KEY(MATERIAL, "moisture", NUMBER, material.moisture.value,
         "The feed has this moisture, in place of full pores. With more than fills them, the "
         "droplet shrinks first."),
     NOT_NEGATIVE, .when = {"model=porous"}},
    {KEY(MATERIAL, "moisture", NUMBER, material.moisture.value,
         "The feed has this moisture, in place of 60 % on the wet basis."),
     POSITIVE, .when = {"model=skim_milk"}},
    {KEY(MATERIAL, "moisture_basis", CHOICE, material.moisture.basis,
         "The moisture is the water's mass over that of the solids (dry), or over the whole mass "
         "(wet)."),
     .choice = moisture_bases, REQUIRED, .when = {"moisture"}},
    {KEY(MATERIAL, "porosity", NUMBER, material.settings.porosity,
         "The pores take this share of the particle's volume."),
     .bounds = {0, 1, true, true}, REQUIRED, .when = {"model=porous"}},
    {KEY(MATERIAL, "density", NUMBER, material.settings.density,
         "The particle has this density when its pores are full of water."),
     IN(DENSITY), POSITIVE, REQUIRED, .when = {"model=porous"}},
    {KEY(MATERIAL, "wet_heat_capacity", NUMBER, material.settings.wet_heat_capacity,
         "The wet core has this specific heat capacity."),
     IN(HEAT_CAPACITY), POSITIVE, REQUIRED, .when = {"model=porous"}},
    {KEY(MATERIAL, "dry_heat_capacity", NUMBER, material.settings.dry_heat_capacity,
         "The dry crust has this specific heat capacity."),
     IN(HEAT_CAPACITY), POSITIVE, REQUIRED, .when = {"model=porous"}},
    {KEY(MATERIAL, "wet_conductivity", NUMBER, material.settings.wet_conductivity,
         "The wet core has this thermal conductivity."),
     IN(CONDUCTIVITY), POSITIVE, REQUIRED, .when = {"model=porous"}},
    {KEY(MATERIAL, "dry_conductivity", NUMBER, material.settings.dry_conductivity,
         "The dry crust has this thermal conductivity."),
     IN(CONDUCTIVITY), POSITIVE, REQUIRED, .when = {"model=porous"}},
    {KEY(MATERIAL, "porosity_exponent", NUMBER, material.settings.porosity_exponent,
         "The crust's diffusivity is multiplied by the porosity to this power."),
     NOT_NEGATIVE, .fallback = "1.9", .when = {"model=porous|solution"}},
    {KEY(MATERIAL, "crust_diffusivity", NUMBER, material.settings.crust_diffusivity,
         "Vapour diffuses through the crust's pores with this diffusivity."),
     IN(DIFFUSIVITY), POSITIVE, .fallback = "the gas's", .derive = default_crust_diffusivity,
     .follows_gas = true,
     .when = {"model=porous|solution"}},
    {KEY(MATERIAL, "viscosity_constant", NUMBER, material.settings.viscosity_constant,
         "In collisions, the viscosity is water's times exp(this / dry-basis moisture). The "
         "default is a placeholder."),
     NOT_NEGATIVE, .fallback = TEXT_OF(DEFAULT_VISCOSITY_CONSTANT), .when = {"model=porous"}},
    {KEY(MATERIAL, "density", NUMBER, material.settings.density,
         "The solid has this density."),
     IN(DENSITY), POSITIVE, REQUIRED, .when = {"model=inert"}},
    {KEY(MATERIAL, "heat_capacity", NUMBER, material.settings.dry_heat_capacity,
         "The solid has this specific heat capacity."),
     IN(HEAT_CAPACITY), POSITIVE, REQUIRED, .when = {"model=inert"}},
    {KEY(MATERIAL, "kinetics", CHOICE, material.settings.kinetics,
         "Milk dries on a characteristic drying curve, or by the reaction engineering approach. "
         "Neither has been compared with a measurement here."),
     .choice = milk_kinetics, .fallback = "curve", .former = "curve", .when = {"model=skim_milk"}},
    {KEY(MATERIAL, "solids_density", NUMBER, material.settings.density,
         "The milk's solids have this density, and their volume adds to the water's in the feed. "
         "The default is a placeholder."),
     IN(DENSITY), POSITIVE, .fallback = TEXT_OF(MILK_SOLIDS_DENSITY) " kg/m3",
     .when = {"model=skim_milk"}},
    {KEY(MATERIAL, "solids_heat_capacity", NUMBER, material.settings.dry_heat_capacity,
         "The milk's solids have this specific heat capacity. The default is a placeholder."),
     IN(HEAT_CAPACITY), POSITIVE, .fallback = TEXT_OF(MILK_SOLIDS_HEAT_CAPACITY) " J/kg/K",
     .when = {"model=skim_milk"}},
    {KEY(MATERIAL, "critical_moisture_dry_basis", NUMBER,
         material.settings.critical_moisture_dry_basis,
         "Drying slows below this moisture. Left out, it is the feed's."),
     POSITIVE, .when = {"kinetics=curve"}},
    {KEY(MATERIAL, "dry_moisture_dry_basis", NUMBER, material.settings.dry_moisture_dry_basis,
         "A particle counts as dry once it is down to this, and goes on drying."),
     POSITIVE, .fallback = TEXT_OF(MILK_DRY_MOISTURE), .when = {"model=skim_milk"}},
    {KEY(MATERIAL, "isotherm_moisture", NUMBER, material.settings.isotherm_moisture,
         "In saturated gas the powder tends to this moisture, on the dry basis. The default is a "
         "placeholder."),
     NOT_NEGATIVE, .fallback = TEXT_OF(MILK_ISOTHERM_MOISTURE), .when = {"kinetics=curve"}},
    {KEY(MATERIAL, "isotherm_exponent", NUMBER, material.settings.isotherm_exponent,
         "The equilibrium moisture goes as the relative humidity to the power of this times the "
         "gas's temperature in K. The default is a placeholder."),
     POSITIVE, .fallback = TEXT_OF(MILK_ISOTHERM_EXPONENT), .when = {"kinetics=curve"}},
    {KEY(MATERIAL, "viscosity_constant", NUMBER, material.settings.viscosity_constant,
         "In collisions, the viscosity is water's times exp(this / dry-basis moisture). The "
         "default is a placeholder."),
     NOT_NEGATIVE, .fallback = TEXT_OF(DEFAULT_VISCOSITY_CONSTANT), .when = {"model=skim_milk"}},
    {KEY(MATERIAL, "activation_moistures", ASCENDING, material.settings.activation_moistures,
         "These are the points of your own activation-energy curve: dry-basis moistures above the "
         "equilibrium, from 0."),
     NOT_NEGATIVE, .when = {"kinetics=rea"}},
    {KEY(MATERIAL, "activation_energies", LIST, material.settings.activation_energies,
         "These are the activation energies at those points, over that at the equilibrium. The "
         "curve is straight between them, and level beyond the last."),
     NOT_NEGATIVE, REQUIRED, .when = {"activation_moistures"}},
    {KEY(MATERIAL, "activation_coefficients", LIST, material.settings.activation_coefficients,
         "This gives your own curve as a polynomial in the moisture above the equilibrium, lowest "
         "power first."),
     .when = {"kinetics=rea", "!activation_moistures"}},
    {KEY(MATERIAL, "gab_monolayer", NUMBER, material.settings.isotherm.monolayer,
         "This is the monolayer moisture of the GAB isotherm, on the dry basis."),
     NOT_NEGATIVE, DEFAULT(TEXT_OF(MILK_GAB_MONOLAYER)), .when = {"kinetics=rea"}},
    {KEY(MATERIAL, "gab_c", NUMBER, material.settings.isotherm.c,
         "The isotherm's C is this times exp(gab_c_heat / (R T)). Give both keys or neither."),
     POSITIVE, DEFAULT(TEXT_OF(MILK_GAB_C)), .partner = "gab_c_heat", .when = {"kinetics=rea"}},
    {KEY(MATERIAL, "gab_c_heat", NUMBER, material.settings.isotherm.c_heat,
         "Set this to 0 J/mol if your gab_c is the constant itself."),
     IN(MOLAR_ENERGY), BETWEEN(-2e5, 2e5), DEFAULT(TEXT_OF(MILK_GAB_C_HEAT) " J/mol"),
     .partner = "gab_c", .when = {"kinetics=rea"}},
    {KEY(MATERIAL, "gab_k", NUMBER, material.settings.isotherm.k,
         "The isotherm's K is this times exp(gab_k_heat / (R T)). Give both keys or neither."),
     POSITIVE, DEFAULT(TEXT_OF(MILK_GAB_K)), .partner = "gab_k_heat", .when = {"kinetics=rea"}},
    {KEY(MATERIAL, "gab_k_heat", NUMBER, material.settings.isotherm.k_heat,
         "Set this to 0 J/mol if your gab_k is the constant itself."),
     IN(MOLAR_ENERGY), BETWEEN(-2e5, 2e5), DEFAULT(TEXT_OF(MILK_GAB_K_HEAT) " J/mol"),
     .partner = "gab_k", .when = {"kinetics=rea"}},
    {KEY(MATERIAL, "viscosity", CHOICE, material.settings.viscosity_model,
         VISCOSITY_MEANING),
     .choice = viscosity_models, DEFAULT("exponential"), .when = {"kinetics=curve"}},
    {KEY(MATERIAL, "viscosity", CHOICE, material.settings.viscosity_model,
         VISCOSITY_MEANING),
     .choice = viscosity_models, DEFAULT("glass_transition"), .when = {"kinetics=rea"}},
    {KEY(MATERIAL, "glass_transition", NUMBER, material.settings.glass_transition,
         "The dry solids turn from a glass to a liquid here. The default is lactose's."),
     IN(TEMPERATURE), POSITIVE, DEFAULT(TEXT_OF(MILK_GLASS_TRANSITION) " K"), .when = {"viscosity=glass_transition"}},
    {KEY(MATERIAL, "gordon_taylor", NUMBER, material.settings.gordon_taylor,
         "Gordon and Taylor's constant says how strongly water lowers that temperature."),
     POSITIVE, DEFAULT(TEXT_OF(MILK_GORDON_TAYLOR)), .when = {"viscosity=glass_transition"}},
    {KEY(MATERIAL, "solute", CHOICE, material.settings.solute,
         "The solute is sodium chloride, or one that you describe by the coefficients below."),
     .choice = solutes, DEFAULT("nacl"), .when = {"model=solution"}},
    {KEY(MATERIAL, "solute_fraction", NUMBER, material.settings.solute_fraction,
         "This is the solute's share of the feed's mass."),
     .bounds = {0, 1, true, true}, REQUIRED, .when = {"model=solution"}},
    {KEY(MATERIAL, "activity_coefficients", LIST, material.settings.solute_fits.activity,
         "The water activity is this polynomial in the solute's mass fraction, lowest power first."),
     REQUIRED, .when = {"solute=custom"}},
    {KEY(MATERIAL, "density_coefficients", LIST, material.settings.solute_fits.density,
         "The solution's density is this polynomial in the square root of that fraction."),
     IN(DENSITY), REQUIRED, .when = {"solute=custom"}},
    {KEY(MATERIAL, "diffusivity_coefficients", LIST, material.settings.solute_fits.diffusivity,
         "The solute's diffusivity at 293 K is this polynomial in the fraction. One number gives a "
         "constant."),
     IN(DIFFUSIVITY), REQUIRED, .when = {"solute=custom"}},
    {KEY(MATERIAL, "saturation_fraction", NUMBER, material.settings.saturation_fraction,
         "This is the solute's share of a saturated solution's mass."),
     .bounds = {0, 1, true, true}, DEFAULT(TEXT_OF(NACL_SATURATION_FRACTION)), .when = {"solute=nacl"}},
    {KEY(MATERIAL, "saturation_fraction", NUMBER, material.settings.saturation_fraction,
         "This is the solute's share of a saturated solution's mass."),
     .bounds = {0, 1, true, true}, REQUIRED, .when = {"solute=custom"}},
    {KEY(MATERIAL, "supersaturation", NUMBER, material.settings.supersaturation,
         "A crust forms when the surface's concentration reaches this multiple of the saturated one."),
     BETWEEN(1, HUGE_VAL), DEFAULT(TEXT_OF(NACL_SUPERSATURATION)), .when = {"solute=nacl"}},
    {KEY(MATERIAL, "supersaturation", NUMBER, material.settings.supersaturation,
         "A crust forms when the surface's concentration reaches this multiple of the saturated one."),
     BETWEEN(1, HUGE_VAL), DEFAULT("1"), .when = {"solute=custom"}},
    {KEY(MATERIAL, "solute_heat_capacity", NUMBER, material.settings.dry_heat_capacity,
         "The solute has this specific heat capacity, which adds to the water's by mass."),
     IN(HEAT_CAPACITY), POSITIVE, DEFAULT(TEXT_OF(NACL_HEAT_CAPACITY) " J/kg/K"), .when = {"solute=nacl"}},
    {KEY(MATERIAL, "solute_heat_capacity", NUMBER, material.settings.dry_heat_capacity,
         "The solute has this specific heat capacity, which adds to the water's by mass."),
     IN(HEAT_CAPACITY), POSITIVE, REQUIRED, .when = {"solute=custom"}},
    {KEY(MATERIAL, "wet_conductivity", NUMBER, material.settings.wet_conductivity,
         "Once a crust has formed, the core has this thermal conductivity. The default is a "
         "placeholder."),
     IN(CONDUCTIVITY), POSITIVE, DEFAULT(TEXT_OF(CRUST_WET_CONDUCTIVITY) " W/m/K"), .when = {"model=solution"}},
    {KEY(MATERIAL, "dry_conductivity", NUMBER, material.settings.dry_conductivity,
         "The crust has this thermal conductivity. The default is a placeholder."),
     IN(CONDUCTIVITY), POSITIVE, DEFAULT(TEXT_OF(CRUST_DRY_CONDUCTIVITY) " W/m/K"), .when = {"model=solution"}},
    {KEY(MATERIAL, "transfer_factor", NUMBER, material.settings.transfer_factor,
         "This factor multiplies the particle's Nusselt and Sherwood numbers."),
     POSITIVE, .fallback = "1"},

    {KEY(INJECTOR, "type", CHOICE, injector.settings.type,
         "Parcels start all over a boundary, at a point, throughout a volume, from a nozzle or a "
         "ring, as a file lists them, or as a packed clump of soft spheres."),
     .choice = injector_types, .need = NEED_TO_SIMULATE},
    {KEY(INJECTOR, "boundary", NAME, injector.boundary,
         "Parcels start on this boundary of the mesh."),
     .need = NEED_TO_SIMULATE, .when = {"type=boundary"}},
    {KEY(INJECTOR, "placement", CHOICE, injector.settings.placement,
         "Parcels are spread evenly over the boundary's area, or in proportion to the gas that "
         "enters there, which gives an even concentration."),
     .choice = placements, .fallback = "area", .former = "area", .when = {"type=boundary"}},
    {KEY(INJECTOR, "scatter", CHOICE, injector.settings.scatter,
         "Parcels start at independent random places, as real particles do, or fill a box or a flat "
         "boundary evenly, which gives the mean cloud with less noise. Auto is even for parcels "
         "that are lighter than one particle."),
     .choice = scatters, .fallback = "auto with full coupling, else random",
     .derive = default_scatter, .former = "random", .when = {"type=boundary|volume"}},
    {KEY(INJECTOR, "position", VECTOR, injector.settings.position,
         "Parcels start at this point, or the opening or the clump is centred on it."),
     IN(LENGTH), .need = NEED_TO_SIMULATE, .when = {"type=point|solid_cone|hollow_cone|ring|clump"}},
    {KEY(INJECTOR, "lower", VECTOR, injector.settings.lower,
         "Parcels fill a box with this lower corner, in place of the whole mesh."),
     IN(LENGTH), .when = {"type=volume"}},
    {KEY(INJECTOR, "upper", VECTOR, injector.settings.upper,
         "The box that the parcels fill has this upper corner."),
     IN(LENGTH), REQUIRED, .when = {"type=volume", "lower"}},
    {KEY(INJECTOR, "arrangement", CHOICE, injector.settings.arrangement,
         "Soft spheres get random places, which fill up to a third of the volume, or each gets a "
         "random place in its own cell of a lattice, which fills up to 52 % evenly."),
     .choice = arrangements, DEFAULT("random"), .when = {"type=volume"}},
    {KEY(INJECTOR, "file", PATH, injector.file,
         "This CSV file has a row for each parcel."),
     REQUIRED, .when = {"type=file"}},
    {KEY(INJECTOR, "direction", VECTOR, injector.settings.nozzle.direction,
         "The axis of the nozzle or ring points this way."),
     REQUIRED, .when = {"type=solid_cone|hollow_cone|ring"}},
    {KEY(INJECTOR, "half_angle", NUMBER, injector.settings.nozzle.angle,
         "The cone's outer edge makes this angle with its axis."),
     IN(ANGLE), .bounds = {0, M_PI / 2, false, true}, REQUIRED, .when = {CONES}},
    {KEY(INJECTOR, "inner_half_angle", NUMBER, injector.settings.nozzle.inner_angle,
         "The cone's inner edge makes this angle with its axis. Left out, it follows from the "
         "liquid film at the orifice."),
     IN(ANGLE), NOT_NEGATIVE, .when = {"type=hollow_cone"}},
    {KEY(INJECTOR, "orifice_diameter", NUMBER, injector.settings.nozzle.outer_diameter,
         "The nozzle's orifice has this diameter."),
     IN(LENGTH), NOT_NEGATIVE, .fallback = "0 m", .when = {CONES}},
    {KEY(INJECTOR, "pressure_drop", NUMBER, injector.settings.nozzle.pressure_drop,
         "The pressure drop over the nozzle sets the drops' speed."),
     IN(PRESSURE), POSITIVE, .when = {CONES}},
    {KEY(INJECTOR, "velocity_coefficient", NUMBER, injector.settings.nozzle.velocity_coefficient,
         "The drops leave at this share of the speed that a nozzle without losses would give."),
     .bounds = {0, 1, true, false}, .fallback = "0.7", .when = {"pressure_drop"}},
    {KEY(INJECTOR, "speed", NUMBER, injector.settings.nozzle.speed,
         "The drops leave the nozzle at this speed."),
     IN(SPEED), POSITIVE, REQUIRED, .when = {CONES, "!pressure_drop"}},
    {KEY(INJECTOR, "inner_diameter", NUMBER, injector.settings.nozzle.inner_diameter,
         "Parcels start on a ring of this inner diameter."),
     IN(LENGTH), NOT_NEGATIVE, REQUIRED, .when = {"type=ring"}},
    {KEY(INJECTOR, "outer_diameter", NUMBER, injector.settings.nozzle.outer_diameter,
         "Parcels start on a ring of this outer diameter."),
     IN(LENGTH), POSITIVE, REQUIRED, .when = {"type=ring"}},
    {KEY(INJECTOR, "speed", NUMBER, injector.settings.nozzle.speed,
         "Parcels leave the ring at this speed, in place of the gas's velocity."),
     IN(SPEED), POSITIVE, .when = {"type=ring"}},
    {KEY(INJECTOR, "half_angle", NUMBER, injector.settings.nozzle.angle,
         "Parcels leave the ring at this angle to its axis, which is negative towards the axis."),
     IN(ANGLE), BETWEEN(-M_PI / 2, M_PI / 2), .fallback = "0 deg", .when = {"type=ring", "speed"}},
    {KEY(INJECTOR, "material", NAME, injector.material,
         "The particles are of the material section with this name."),
     REQUIRED, .fallback = "the only one", .derive = default_material},
    {KEY(INJECTOR, "start", NUMBER, injector.settings.start,
         "The injection starts at this time."),
     IN(TIME), NOT_NEGATIVE, .fallback = "0 s", .when = {"!run.steady=yes", "!run.mean_gas=yes"}},
    {KEY(INJECTOR, "mass_flow", NUMBER, injector.settings.mass_flow,
         "The injector feeds this mass flow, water included. Left out, all parcels are released "
         "at once."),
     IN(MASS_FLOW), POSITIVE},
    {KEY(INJECTOR, "parcels_per_second", NUMBER, injector.settings.parcel_rate,
         "This many parcels a second carry the mass flow. A step may have any number of them, "
         "also less than one."),
     POSITIVE, REQUIRED, .when = {"mass_flow", "!run.steady=yes"}},
    {KEY(INJECTOR, "duration", NUMBER, injector.settings.duration,
         "The mass flow lasts this long. Left out, it lasts to the end of the run."),
     IN(TIME), POSITIVE, .when = {"mass_flow", "!run.steady=yes", "!run.mean_gas=yes"}},
    {KEY(INJECTOR, "count", INTEGER, injector.settings.count,
         "This many parcels share the mass flow of a steady spray."),
     BETWEEN(1, 1e8), .fallback = "1000", .when = {"mass_flow", "run.steady|run.mean_gas=yes"}},
    {KEY(INJECTOR, "count", INTEGER, injector.settings.count,
         "The injector releases this many parcels at once."),
     BETWEEN(1, 1e8), .fallback = "1", .when = {"!mass_flow", "!file"}},
    {KEY(INJECTOR, "mass", NUMBER, injector.settings.mass,
         "All parcels together have this mass, which sets their weights."),
     IN(MASS), POSITIVE, .when = {"!mass_flow"}},
    {KEY(INJECTOR, "weight", NUMBER, injector.settings.weight,
         "Each parcel stands for this many real particles."),
     POSITIVE, .fallback = "1", .when = {"!mass_flow", "!mass"}},
    {KEY(INJECTOR, "distribution", CHOICE, injector.settings.sizes.kind,
         "The particles' diameters follow this distribution."),
     .choice = size_kinds, .fallback = "fixed", .when = {"!file"}},
    {KEY(INJECTOR, "diameter", NUMBER, injector.settings.diameter,
         "This is each particle's diameter, or Rosin and Rammler's scale with 63.2 % below it, "
         "or the log-normal median."),
     IN(LENGTH), POSITIVE, REQUIRED, .when = {"!file", "!distribution=table"}},
    {KEY(INJECTOR, "spread", NUMBER, injector.settings.sizes.spread,
         "This is the exponent of Rosin and Rammler's distribution. A larger one gives a "
         "narrower range of sizes."),
     BETWEEN(0.5, 100), REQUIRED, .when = {"distribution=rosin_rammler"}},
    {KEY(INJECTOR, "geometric_deviation", NUMBER, injector.settings.sizes.spread,
         "The diameter with 84.1 % below it is this many times the median."),
     .bounds = {1, 5, true, false}, REQUIRED, .when = {"distribution=log_normal"}},
    {KEY(INJECTOR, "diameters", ASCENDING, injector.edges,
         "These diameters are the edges of the size classes."),
     IN(LENGTH), POSITIVE, REQUIRED, .when = {"distribution=table"}},
    {KEY(INJECTOR, "shares", LIST, injector.shares,
         "Each size class has this share. The shares are not cumulative, and may have any sum."),
     NOT_NEGATIVE, REQUIRED, .when = {"distribution=table"}},
    {KEY(INJECTOR, "basis", CHOICE, injector.settings.sizes.basis,
         "The distribution gives shares of the mass, or of the number of particles."),
     .choice = size_bases, REQUIRED, .when = {SPREAD_SIZES}},
    {KEY(INJECTOR, "min_diameter", NUMBER, injector.settings.sizes.minimum,
         "The distribution is cut off below this diameter, and the rest is renormalised."),
     IN(LENGTH), POSITIVE, .when = {SPREAD_SIZES}},
    {KEY(INJECTOR, "max_diameter", NUMBER, injector.settings.sizes.maximum,
         "The distribution is cut off above this diameter, and the rest is renormalised."),
     IN(LENGTH), POSITIVE, .when = {SPREAD_SIZES}},
    {KEY(INJECTOR, "parcels", CHOICE, injector.settings.parcels,
         "All parcels have the same mass, or the same number of particles."),
     .choice = sharings, .fallback = "equal_mass", .when = {SPREAD_SIZES, "!weight"}},
    {KEY(INJECTOR, "primary_diameter", NUMBER, injector.settings.primary_diameter,
         "The particles are agglomerates of primaries of this size. Their own diameter is then "
         "that of a sphere of the same volume."),
     IN(LENGTH), POSITIVE},
    {KEY(INJECTOR, "temperature", NUMBER, injector.settings.temperature,
         "The particles start at this temperature, which must be below the boiling point if they "
         "are wet."),
     IN(TEMPERATURE), POSITIVE, REQUIRED},
    {KEY(INJECTOR, "moisture", NUMBER, injector.moisture.value,
         "The particles start with this moisture, in place of the material's. Give 0 for dry "
         "fines."),
     NOT_NEGATIVE},
    {KEY(INJECTOR, "moisture_basis", CHOICE, injector.moisture.basis,
         "The moisture is the water's mass over that of the solids (dry), or over the whole mass "
         "(wet)."),
     .choice = moisture_bases, REQUIRED, .when = {"moisture"}},
    {KEY(INJECTOR, "velocity", VECTOR, injector.settings.velocity,
         "The particles start with this velocity, in place of the gas's."),
     IN(SPEED), .when = {"!speed", "!pressure_drop"}},
    {KEY(INJECTOR, "fixed", SWITCH, injector.settings.is_fixed,
         "Its soft spheres stay where they are, while the gas and other spheres still feel them."),
     .choice = no_yes, DEFAULT("no")},
    {KEY(INJECTOR, "fixed_from", NUMBER, injector.settings.fixed_from,
         "They are fixed only from this time of the run on, so that a bed can settle first."),
     IN(TIME), NOT_NEGATIVE, .when = {"fixed=yes"}},
    {KEY(INJECTOR, "fixed_until", NUMBER, injector.settings.fixed_until,
         "They are let go at this time of the run. Without it they stay fixed to the end."),
     IN(TIME), POSITIVE, .when = {"fixed=yes"}},

    {KEY(SOURCE, "position", VECTOR, source.position,
         "The point source is fixed at this place."),
     IN(LENGTH), REQUIRED},
    {KEY(SOURCE, "heat", NUMBER, source.heat,
         "The source gives the gas this heat flow, or takes it if it is negative."),
     IN(POWER), .fallback = "0 W"},
    {KEY(SOURCE, "vapour", NUMBER, source.vapour,
         "The source gives the gas this flow of vapour, or takes it if it is negative."),
     IN(MASS_FLOW), .fallback = "0 kg/s"},

    {KEY(PROBE, "position", VECTOR, probe.position,
         "The gas's state is reported at this point."),
     IN(LENGTH), REQUIRED},

    {KEY(PLANE, "position", VECTOR, plane.position,
         "The sampling plane passes through this point, which is the centre of its rings."),
     IN(LENGTH), REQUIRED},
    {KEY(PLANE, "normal", VECTOR, plane.normal,
         "Particles that cross the plane in this direction are sampled."),
     REQUIRED},
    {KEY(PLANE, "start", NUMBER, plane.start,
         "The sampling starts at this time."),
     IN(TIME), NOT_NEGATIVE, .fallback = "0 s", .when = {"!run.steady=yes"}},
    {KEY(PLANE, "radius", NUMBER, plane.radius,
         "The plane gives a radial profile out to this radius."),
     IN(LENGTH), POSITIVE},
    {KEY(PLANE, "rings", INTEGER, plane.ring_count,
         "The radial profile has this many rings of equal width."),
     BETWEEN(1, PLANE_MOST_RINGS), .fallback = "10", .when = {"radius"}},
    {KEY(PLANE, "thickness", NUMBER, plane.thickness,
         "The rings also take time means of the gas, the particles and their collisions, in a slab "
         "of this thickness about the plane."),
     IN(LENGTH), POSITIVE, .when = {"radius", "!run.steady=yes"}},
    {KEY(PLANE, "station", NUMBER, plane.station,
         "Those means are also taken in a ring about this radius, such as that of a measurement."),
     IN(LENGTH), POSITIVE, .when = {"thickness"}},

    {KEY(BREAKUP, "drops", CHOICE, breakup.drops,
         "With tab, their slip breaks liquid drops by the Taylor analogy model."),
     .choice = drop_breakups, .fallback = "none"},
    {KEY(BREAKUP, "agglomerates", CHOICE, breakup.clumps,
         "With gtab, turbulence breaks dry agglomerates by the granular Taylor analogy model."),
     .choice = clump_breakups, .fallback = "none"},
    {KEY(BREAKUP, "rms_velocity", NUMBER, breakup.rms_velocity,
         "This is the turbulent velocity of the gas in one direction, everywhere. It does not move "
         "the particles. Left out, the local turbulence of SST or of an imported flow is taken."),
     IN(SPEED), POSITIVE, .when = {"agglomerates=gtab"}},
    {KEY(BREAKUP, "dissipation_rate", NUMBER, breakup.dissipation_rate,
         "That turbulence dissipates its energy at this rate."),
     IN(DISSIPATION), POSITIVE, REQUIRED, .when = {"agglomerates=gtab", "rms_velocity"}},
    {KEY(BREAKUP, "surface_energy", NUMBER, breakup.surface_energy,
         "The primaries of an agglomerate have this surface energy."),
     IN(SURFACE_ENERGY), POSITIVE, REQUIRED, .when = {"agglomerates=gtab"}},
    {KEY(BREAKUP, "packing", NUMBER, breakup.packing,
         "The primaries fill this share of their agglomerate's envelope."),
     .bounds = {0, 1, true, false}, .fallback = "0.68", .when = {"agglomerates=gtab"}},
    {KEY(BREAKUP, "solids_viscosity", NUMBER, breakup.solids_viscosity,
         "An agglomerate's deformation is damped by this viscosity, in place of one from the "
         "cohesive force."),
     IN(VISCOSITY), POSITIVE, .when = {"agglomerates=gtab"}},
    {KEY(BREAKUP, "cohesive_force", NUMBER, breakup.cohesive_force,
         "This force holds two primaries together, and gives an estimate of the solids "
         "viscosity."),
     IN(FORCE), NOT_NEGATIVE, REQUIRED, .when = {"agglomerates=gtab", "!solids_viscosity"}},
    {KEY(BREAKUP, "contact_value", NUMBER, breakup.contact_value,
         "The primaries' radial distribution function has this value at contact. The default is "
         "fitted to one simulation."),
     BETWEEN(1, HUGE_VAL), .fallback = "1", .when = {"cohesive_force"}},
    {KEY(BREAKUP, "restitution", NUMBER, breakup.restitution,
         "Two primaries keep this share of their normal velocity in an impact."),
     BETWEEN(0, 1), .fallback = "0.9", .when = {"cohesive_force"}},

    {KEY(RUN, "steady", SWITCH, run.steady,
         "The run finds the steady state, in place of stepping in time. Injectors then need a "
         "mass_flow."),
     .choice = no_yes, .fallback = "no"},
    {KEY(RUN, "mean_gas", SWITCH, run.mean_gas,
         "A steady spray first finds the mean gas, and the parcels then run in time in that gas, "
         "where they can collide and break up."),
     .choice = no_yes, .fallback = "no", .former = "no", .when = {"steady=no"}},
    {KEY(RUN, "renewal_interval", NUMBER, run.spray.renewal_interval,
         "The mean gas's temperature and vapour are renewed this often, for what the parcels have "
         "given it meanwhile. Left out, they stay those of the steady spray."),
     IN(TIME), POSITIVE, .when = {"steady=no", "mean_gas=yes"}},
    {KEY(RUN, "spray_tolerance", NUMBER, run.spray.tolerance,
         "A steady spray has settled once an iteration changes the gas by less than this share of "
         "what the spray does to it."),
     BETWEEN(1e-8, 0.1), .fallback = "0.002; 0.02 in turbulent gas", .derive = default_spray_tolerance,
     .former = "0.002", .when = {STEADY_SPRAY}},
    {KEY(RUN, "spray_iterations", INTEGER, run.spray.most_iterations,
         "A steady spray fails if it has not settled after this many iterations."),
     BETWEEN(1, 1e5), .fallback = "200", .former = "200", .when = {STEADY_SPRAY}},
    {KEY(RUN, "path_step", NUMBER, run.spray.path_step,
         "A parcel of a steady spray loses at most about this share of its water in a step. The "
         "bounds on a step's time and distance go with it."),
     BETWEEN(1e-4, 0.2), .fallback = "0.03", .former = "0.03", .when = {STEADY_SPRAY}},
    {KEY(RUN, "longest_flight", NUMBER, run.spray.longest_flight,
         "A parcel of a steady spray is followed up to this age, and then counts as airborne. Left "
         "out, it is " TEXT_OF(STEADY_RESIDENCE_TIMES) " residence times of the gas."),
     IN(TIME), POSITIVE, .when = {STEADY_SPRAY}},
    {KEY(RUN, "start", CHOICE, run.start,
         "The gas starts uniform in the [gas] state, or in the steady state that its boundaries "
         "and fixed sources give it without particles."),
     .choice = gas_starts, .fallback = "uniform", .former = "uniform", .when = {"steady=no", "!mean_gas=yes"}},
    {KEY(RUN, "coupling", CHOICE, run.coupling,
         "One-way, the gas does not feel the particles. Two-way, it gets their heat and vapour. Full "
         "coupling also turns on the next four keys."),
     .choice = couplings, .fallback = "two-way"},
    {KEY(RUN, "isothermal", SWITCH, run.is_isothermal,
         "The particles exchange neither heat nor vapour, so they do not dry. That saves time where "
         "only their motion and their collisions matter."),
     .choice = no_yes, DEFAULT("no"), .when = {"steady=no"}},
    {KEY(RUN, "momentum_exchange", SWITCH, run.effects.drag,
         "The gas feels the particles' drag and the momentum of their vapour, unless the run is one-way."),
     EFFECT},
    {KEY(RUN, "buoyancy", SWITCH, run.effects.buoyancy,
         "Gas that is denser than the [gas] state sinks, and lighter gas rises."),
     EFFECT},
    {KEY(RUN, "variable_density", SWITCH, run.effects.density,
         "The gas expands and contracts by the gas law. In a closed vessel its pressure changes."),
     EFFECT},
    {KEY(RUN, "local_properties", SWITCH, run.effects.properties,
         "Viscosity, conductivity and vapour diffusivity follow the local temperature and humidity."),
     EFFECT},
    {KEY(RUN, "gravity", VECTOR, run.gravity,
         "Gravity acts on the particles, and with buoyancy on the gas."),
     IN(ACCELERATION), .fallback = "0 0 0 m/s2"},
    {KEY(RUN, "drag", CHOICE, run.drag,
         "The drag follows the law of creeping flow, that of a single sphere, one of three for "
         "dense clouds, or that of a flattened drop."),
     .choice = drag_models, .fallback = "stokes; distorted with TAB", .derive = default_drag},
    {KEY(RUN, "dispersion", CHOICE, run.dispersion.model, DISPERSION_MEANING),
     .choice = dispersion_model_name, .fallback = "langevin", .former = "none",
     .when = {"flow.turbulence=sst"}},
    {KEY(RUN, "dispersion", CHOICE, run.dispersion.model, DISPERSION_MEANING),
     .choice = dispersion_model_name, .fallback = "langevin", .former = "none",
     .when = {"!flow.turbulence=sst", "flow.model=imported"}},
    {KEY(RUN, "lagrangian_constant", NUMBER, run.dispersion.time_constant,
         "The eddies that a parcel sees last for this times k / epsilon. The parcels' diffusivity "
         "is proportional to it."),
     BETWEEN(0.01, 10), DEFAULT(TEXT_OF(DISPERSION_TIME_CONSTANT)),
     .when = {"dispersion=langevin|walk"}},
    {KEY(RUN, "time_step", NUMBER, run.time_step,
         "The gas takes steps of this length, and the particles smaller ones within them."),
     IN(TIME), POSITIVE, .need = NEED_TO_SIMULATE, .when = {"steady=no"}},
    {KEY(RUN, "end_time", NUMBER, run.end_time,
         "The run ends with the step that reaches this time."),
     IN(TIME), POSITIVE, .need = NEED_TO_SIMULATE, .when = {"steady=no"}},
    {KEY(RUN, "stop", CHOICE, run.stop,
         "The run ends once injection is over and no wet particle is airborne or drying on a "
         "wall, or at the end time only."),
     .choice = stop_rules, .fallback = "dry", .when = {"steady=no"}},
    {KEY(RUN, "seed", SEED, run.seed,
         "All random numbers follow from this seed, so the same seed repeats a run."),
     BETWEEN(0, 1e15), .fallback = "1"},
    {KEY(RUN, "transport", CHOICE, run.transport,
         "This method solves heat and vapour in time. Least squares factorises a matrix for each "
         "velocity, and takes every kind of point source. The condensed rows need no factor, so "
         "they suit changing flows and large meshes."),
     .choice = transport_methods, .fallback = "by the case", .derive = default_transport,
     .former = "least_squares", .when = {"steady=no", "!mean_gas=yes"}},
    {KEY(RUN, "point_sources", CHOICE, run.point_sources,
         "A point source enters the element equations by this method."),
     .choice = source_methods, .fallback = "by the kind of run", .derive = default_point_sources},
    {KEY(RUN, "fallback_radius", NUMBER, run.fallback_radius,
         "A source nearer than this to a node, in element widths, is spread over its element."),
     NOT_NEGATIVE, .fallback = TEXT_OF(SOURCE_FALLBACK_RADIUS), .when = {"point_sources=hybrid"}},
    {KEY(RUN, "self_correction", SWITCH, run.self_correction,
         "A particle's own disturbance is taken out of the gas that it sees."),
     .choice = off_on, .fallback = "on"},
    {KEY(RUN, "near_field", SWITCH, run.near_field,
         "A particle also sees the field of its neighbours that the mesh blurs. This needs "
         "self_correction. It does not hold in a bed of spheres."),
     .choice = off_on, .fallback = "as self_correction, but off for soft spheres",
     .derive = default_near_field, .former = "off"},
    {KEY(RUN, "near_field_shared", INTEGER, run.near_field_shared,
         "While at most this many parcels are active, every MPI rank takes all of them as sources "
         "of the near field, so that the results do not depend on the number of ranks. Of more it "
         "takes those within reach. A serial run ignores this."),
     BETWEEN(0, 2e9), .fallback = "200000", .former = "200000"},
    {KEY(RUN, "parcel_extent", CHOICE, run.parcel_extent,
         "A parcel's particles are spread over a small cloud, or all share one point."),
     .choice = parcel_extents, .fallback = "spread with self_correction, else point",
     .derive = default_parcel_extent, .former = "point"},
    {KEY(RUN, "bound", SWITCH, run.limiter,
         "A conservative limiter keeps temperature and vapour within their physical range."),
     .choice = off_on, .fallback = "on"},
    {KEY(RUN, "bound_sources", SWITCH, run.limits_sources,
         "Heat fluxes and fixed sources widen that range only as far as they can drive the gas at "
         "each place. When off, any of them lifts the limit on its side in the whole mesh."),
     .choice = off_on, .fallback = "on if there are any", .derive = default_source_bound,
     .former = "off", .when = {"bound=on"}},
    {KEY(RUN, "solver", CHOICE, run.solver,
         "This solver factorises the sparse least-squares systems."),
     .choice = solvers, .fallback = "the first", .derive = default_solver},

    {KEY(COLLISIONS, "detection", CHOICE, collisions.detection,
         "Collision partners are drawn within a cell (O'Rourke), or within a sphere round each "
         "parcel (DSMC)."),
     .choice = detections, .fallback = "none"},
    {KEY(COLLISIONS, "outcomes", CHOICE, collisions.outcomes,
         "Grazing and viscous penetration decide a collision, or for thin liquids the map of "
         "drop collisions, or all pairs coalesce, or all bounce."),
     .choice = outcome_models, .fallback = "agglomeration", .when = {COLLIDING}},
    {KEY(COLLISIONS, "impact_efficiency", SWITCH, collisions.impact_efficiency,
         "The gas carries some small, slow particles round their partner."),
     .choice = off_on, .fallback = "on", .when = {COLLIDING, "outcomes=agglomeration"}},
    {KEY(COLLISIONS, "impact_efficiency", SWITCH, collisions.impact_efficiency,
         "The gas carries some small, slow particles round their partner."),
     .choice = off_on, .fallback = "off", .when = {COLLIDING, "!outcomes=agglomeration"}},
    {KEY(COLLISIONS, "start", NUMBER, collisions.start,
         "Nothing collides before this time, which saves their cost while a flow develops. Left "
         "out, collisions start with the run."),
     IN(TIME), NOT_NEGATIVE, .when = {COLLIDING}},
    {KEY(COLLISIONS, "lag", NUMBER, collisions.lag,
         "A parcel does not collide for this long after its release."),
     IN(TIME), NOT_NEGATIVE, .fallback = "0 s", .when = {COLLIDING}},
    {KEY(COLLISIONS, "nozzle_margin", NUMBER, collisions.nozzle_margin,
         "A parcel does not collide this near to its injector's position."),
     IN(LENGTH), NOT_NEGATIVE, .fallback = "0 m", .when = {COLLIDING}},
    {KEY(COLLISIONS, "wall_margin", NUMBER, collisions.wall_margin,
         "A parcel does not collide this near to a wall."),
     IN(LENGTH), NOT_NEGATIVE, .fallback = "0 m", .when = {COLLIDING}},
    {KEY(COLLISIONS, "cells", CHOICE, collisions.cells,
         "The collision cells are a grid of their own, or the gas elements."),
     .choice = collision_cells, .fallback = "grid", .when = {"detection=orourke"}},
    {KEY(COLLISIONS, "cell_size", NUMBER, collisions.cell_size,
         "The grid's cells have this side. Auto is the cube root of the gas volume, over 20."),
     IN(LENGTH), POSITIVE, .word = "auto", .fallback = "auto",
     .when = {"detection=orourke", "cells=grid"}},
    {KEY(COLLISIONS, "first_partner", SWITCH, collisions.first_partner,
         "Each parcel tries only one partner in a step. That gives a lower bound, which does not "
         "converge."),
     .choice = no_yes, .fallback = "no", .when = {"detection=orourke"}},
    {KEY(COLLISIONS, "scope_parcels", INTEGER, collisions.scope_parcels,
         "A searching scope grows until it holds this many other parcels."),
     BETWEEN(2, SCOPE_MOST_PARCELS), .fallback = TEXT_OF(SCOPE_DEFAULT_PARCELS),
     .when = {"detection=dsmc"}},
    {KEY(COLLISIONS, "scope_limit", NUMBER, collisions.scope_limit,
         "A searching scope grows to this radius at most. Auto is the cube root of the gas "
         "volume, over 10."),
     IN(LENGTH), POSITIVE, .word = "auto", .fallback = "auto", .when = {"detection=dsmc"}},
    {KEY(COLLISIONS, "grazing_weber", CHOICE, collisions.grazing_weber,
         "The Weber number of the grazing limit takes the mean diameter, after Jubaer, or the "
         "small radius, after Brazier-Smith."),
     .choice = grazing_webers, .fallback = "mean_diameter", .when = {COLLIDING}},
    {KEY(COLLISIONS, "liquid_viscosity", NUMBER, collisions.liquid_viscosity,
         "A pair with a particle more viscous than this goes on to the penetration model. The "
         "default is a placeholder."),
     IN(VISCOSITY), POSITIVE, .fallback = TEXT_OF(DEFAULT_LIQUID_VISCOSITY) " Pa s",
     .when = {COLLIDING, "outcomes=liquid"}},
    {KEY(COLLISIONS, "slow_weber", NUMBER, collisions.slow_weber,
         "Below this Weber number, drops coalesce in place of bouncing. The default is a "
         "placeholder."),
     NOT_NEGATIVE, .fallback = TEXT_OF(DEFAULT_SLOW_WEBER), .when = {COLLIDING, "outcomes=liquid"}},
    {KEY(COLLISIONS, "stretching", CHOICE, collisions.stretching,
         "Stretching separation sets in at the limit of Ashgriz and Poo, or at that of "
         "Brazier-Smith."),
     .choice = stretching_limits, .fallback = "ashgriz_poo",
     .when = {COLLIDING, "outcomes=liquid"}},
    {KEY(COLLISIONS, "restitution", NUMBER, collisions.restitution,
         "Bouncing particles keep this share of their normal velocity."),
     BETWEEN(0, 1), .fallback = "1", .when = {COLLIDING, "!outcomes=agglomeration"}},
    {KEY(COLLISIONS, "fragment_limit", NUMBER, collisions.fragment_limit,
         "For each injected parcel, this many that have split off may be airborne before similar "
         "ones merge."),
     BETWEEN(0, 1000), .fallback = "1", .when = {COLLIDING}},

    {KEY(CONTACT, "soft_spheres", SWITCH, contact.is_on,
         "Every parcel but a water drop is one soft sphere, which touches the others and the walls."),
     .choice = off_on, .fallback = "on if the section is there",
     .derive = default_soft_spheres, .former = "off"},
    {KEY(CONTACT, "cohesion", CHOICE, contact.cohesion,
         "Van der Waals attraction adds to the spring. JKR adhesion replaces the spring too."),
     .choice = cohesions, DEFAULT("none"), .when = {TOUCHING}},
    {KEY(CONTACT, "stiffness", NUMBER, contact.stiffness,
         "The normal spring of pairs and walls has this stiffness. A softer one allows longer "
         "sub-steps, but overlaps more."),
     IN(STIFFNESS), POSITIVE, REQUIRED, .when = {TOUCHING, "!cohesion=jkr"}},
    {KEY(CONTACT, "restitution", NUMBER, contact.restitution,
         "Dry spheres keep this share of their normal velocity in an impact without cohesion."),
     BETWEEN(0.01, 1), REQUIRED, .when = {TOUCHING}},
    {KEY(CONTACT, "friction", NUMBER, contact.friction.sliding,
         "Pairs and walls have this coefficient of sliding friction."),
     NOT_NEGATIVE, REQUIRED, .when = {TOUCHING}},
    {KEY(CONTACT, "rolling_friction", NUMBER, contact.friction.rolling,
         "The torque against rolling is this times the spring's force and the reduced radius."),
     NOT_NEGATIVE, DEFAULT("0"), .when = {TOUCHING}},
    {KEY(CONTACT, "steps_per_contact", INTEGER, contact.steps_per_contact,
         "The shortest contact lasts at least this many sub-steps. Below 10 the impacts go wrong."),
     BETWEEN(10, 1e5), DEFAULT(TEXT_OF(CONTACT_DEFAULT_STEPS)), .when = {TOUCHING}},
    {KEY(CONTACT, "max_overlap", NUMBER, contact.max_overlap,
         "The run stops if a contact overlaps by more than this share of the smaller diameter."),
     .bounds = {0, 0.4, true, false}, DEFAULT(TEXT_OF(CONTACT_DEFAULT_OVERLAP)), .when = {TOUCHING}},
    {KEY(CONTACT, "volume_fraction", CHOICE, contact.volume_fraction,
         "The share of the volume that the spheres fill is filtered over filter_width, and a gas "
         "that feels their drag then feels it too. Or it is that of a sphere's element, and only "
         "a dense drag law takes it."),
     .choice = fraction_models, .fallback = "filtered if the gas feels a dense law's drag, else element",
     .derive = default_volume_fraction, .former = "element", .when = {TOUCHING}},
    {KEY(CONTACT, "filter_width", NUMBER, contact.filter_width,
         "The Gaussian filter of the volume fraction has this full width at half its height. It "
         "also defines a clump's dense region. Auto is three of the largest stated diameter."),
     IN(LENGTH), BETWEEN(1e-9, HUGE_VAL), .word = "auto", DEFAULT("auto"), .when = {TOUCHING}},
    {KEY(CONTACT, "hamaker", NUMBER, contact.hamaker,
         "The real material has this Hamaker constant, for pairs and walls."),
     IN(ENERGY), POSITIVE, REQUIRED, .when = {"cohesion=van_der_waals"}},
    {KEY(CONTACT, "real_stiffness", NUMBER, contact.real_stiffness,
         "The attraction is scaled so that spheres stick in impacts as they would with this spring."),
     IN(STIFFNESS), POSITIVE, DEFAULT("7000 N/m"), .when = {"cohesion=van_der_waals"}},
    {KEY(CONTACT, "minimum_gap", NUMBER, contact.minimum_gap,
         "The real attraction grows no further below this gap, which stands for the roughness."),
     IN(LENGTH), POSITIVE, DEFAULT("1 nm"), .when = {"cohesion=van_der_waals"}},
    {KEY(CONTACT, "surface_energy", NUMBER, contact.surface_energy,
         "One surface has this energy, which is half the work of adhesion. Zero gives a Hertz "
         "contact."),
     IN(SURFACE_ENERGY), NOT_NEGATIVE, REQUIRED, .when = {"cohesion=jkr"}},
    {KEY(CONTACT, "youngs_modulus", NUMBER, contact.youngs_modulus,
         "The spheres and the walls have this Young's modulus."),
     IN(MODULUS), POSITIVE, REQUIRED, .when = {"cohesion=jkr"}},
    {KEY(CONTACT, "poisson_ratio", NUMBER, contact.poisson_ratio,
         "The spheres and the walls have this Poisson ratio."),
     BETWEEN(0, 0.5), DEFAULT("0.3"), .when = {"cohesion=jkr"}},
    {KEY(CONTACT, "films", SWITCH, contact.has_films,
         "Inert spheres carry films of water, which come from drops or from the injector's moisture."),
     .choice = off_on, .fallback = "on with a material of water", .derive = default_contact_films,
     .former = "off", .when = {TOUCHING}},
    {KEY(CONTACT, "wet_restitution", NUMBER, contact.wet_restitution,
         "The restitution tends to this as the films grow. It has gone half the way at 6 % of the mass."),
     BETWEEN(0.01, 1), REQUIRED, .when = {"films=on"}},
    {KEY(CONTACT, "contact_angle", NUMBER, contact.contact_angle,
         "Water has this contact angle on the spheres. A larger one lets a bridge stretch "
         "further."),
     IN(ANGLE), BETWEEN(0, M_PI / 2), DEFAULT("0 deg"), .when = {"films=on"}},
    {KEY(CONTACT, "capture_cell", NUMBER, contact.capture_cell,
         "The spheres in a cube of this side share each drop that they catch. It must be at "
         "least 1.5 of the largest diameter, and auto is two."),
     IN(LENGTH), BETWEEN(1e-7, HUGE_VAL), .word = "auto", DEFAULT("auto"), .when = {"films=on"}},

    {KEY(OUTPUT, "snapshot_times", ASCENDING, output.snapshot_times,
         "The particles' mean temperature and moisture are reported at these times."),
     IN(TIME), NOT_NEGATIVE, .when = {"run.steady=no"}},
    {KEY(OUTPUT, "field_interval", NUMBER, output.field_interval,
         "VTK files are written this often, in place of at the snapshot times."),
     IN(TIME), POSITIVE, .when = {"run.steady=no"}},
    {KEY(OUTPUT, "map_time", NUMBER, output.map_time,
         "The report's gas maps show this time. Left out, they show the time means if there are "
         "any, else the end of a continuously fed run, else the moment when the gas varies most."),
     IN(TIME), POSITIVE, .when = {"run.steady=no"}},
    {KEY(OUTPUT, "cross_sections", ASCENDING, output.cross_sections,
         "The report maps the gas across the mesh's longest axis at these positions. Left out, "
         "one section goes through the cloud."),
     IN(LENGTH)},
    {KEY(OUTPUT, "product_start", NUMBER, output.product_start,
         "What reaches an outlet or a wall earlier is left out of the product. Left out, it is average_start, or else 0."),
     IN(TIME), NOT_NEGATIVE, .when = {"run.steady=no"}},
    {KEY(OUTPUT, "average_start", NUMBER, output.average_start,
         "Time means of the gas, the probes and the boundaries run from here to the end. Left out, there are none."),
     IN(TIME), NOT_NEGATIVE, .when = {"run.steady=no"}},
    {KEY(OUTPUT, "vtk_cells", CHOICE, output.vtk_cells,
         "The VTK files hold each element as one 27-node cell, or as eight linear ones, over which ParaView can integrate."),
     .choice = vtk_cells, .fallback = "quadratic", .former = "quadratic"},
    {KEY(OUTPUT, "checkpoint_interval", NUMBER, output.checkpoint_interval,
         "The run is saved for --resume this often, in simulated time, and at its end."),
     IN(TIME), POSITIVE, .when = {"run.steady=no"}},
    {KEY(OUTPUT, "checkpoint_iterations", INTEGER, output.checkpoint_iterations,
         "A steady spray is saved for --resume each time that it has made this many iterations, "
         "and at its end."),
     BETWEEN(1, 1e5), .when = {"run.steady|run.mean_gas=yes"}},
};
/* clang-format on */

int key_count(void) {
    return COUNT_OF(keys);
}

const Key *key_at(int index) {
    return &keys[index];
}
