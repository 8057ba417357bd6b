/* Beds and clumps whose gas feels their volume, through the command. */
#include "app/text/text.h"
#include "base/memory.h"
#include "tests/support/case_run.h"
#include "tracking/motion/drag_laws.h"

#define DENSITY 1.2041 /* kg/m3, of dry air at 20 degC */
#define VISCOSITY 1.5e-5
#define BEADS                                                                                      \
    "[gas]\ntemperature = 20 degC\nkinematic_viscosity = 1.5e-5 m2/s\n"                            \
    "[material beads]\nmodel = inert\ndensity = 1000 kg/m3\nheat_capacity = 900 J/kg/K\n"
#define PLATE                                                                                      \
    "[boundary zmin]\ntype = inlet\nvelocity = 0.1 m/s\nprofile = uniform\nparticles = rebound\n"  \
    "[boundary zmax]\ntype = outlet\n"
#define LATTICE                                                                                    \
    "[injector bed]\ntype = volume\nmaterial = beads\narrangement = lattice\n"                     \
    "velocity = 0 0 0 m/s\n"
#define FILLING LATTICE "temperature = 20 degC\n"
#define CONTACT "[contact]\nstiffness = 20 N/m\nrestitution = 0.7\nfriction = 0.3\n"
#define DENSE "[run]\nmomentum_exchange = on\ndrag = beetstra\nstop = time\n"

/* A simple cubic lattice of touching spheres fills the whole duct. */
#define PLUG                                                                                       \
    "[mesh]\nbox = 6 6 12 mm\ncells = 2 2 4\n" BEADS PLATE                                         \
    "[boundary default]\ntype = wall\n" FILLING                                                    \
    "count = 432\ndiameter = 1 mm\nfixed = yes\n" CONTACT DENSE                                    \
    "time_step = 1 ms\nend_time = 30 ms\n"

/* Pa/m, from the drag on one sphere. */
static double gradient_by_law(double diameter, double fraction, double speed) {
    const DragSetting setting = {DRAG_BEETSTRA, diameter / VISCOSITY, fraction, 0};
    const double slip = speed / (1 - fraction);
    return fraction * 18 * DENSITY * VISCOSITY / (diameter * diameter) *
           drag_factor(&setting, slip) * slip / (1 - fraction);
}

/* The drag stops the gas in 0.13 ms, so the steps are from 0.8 to 800 times that. */
static void a_plug_has_its_laws_pressure_drop_on_any_mesh_and_at_any_step(void **state) {
    Scratch *const scratch = *state;
    static const char *const options[] = {
        "--set 'mesh.cells=3 4 7'",
        "--set run.time_step=0.1ms --set run.end_time=6ms",
        "--set run.time_step=0.1s --set run.end_time=2s --set run.coupling=full",
    };
    for (int o = 0; o < COUNT_OF(options); o++) {
        case_run(scratch, PLUG, options[o]);
        assert_close(case_figure(scratch, "contact.pressure_drop_Pa") /
                         (0.012 * gradient_by_law(1e-3, M_PI / 6, 0.1)),
                     1, 0.02);
        assert_at_most(case_figure(scratch, "balance.momentum_error"), 1e-9);
        assert_close(case_figure(scratch, "contact.rms_speed_m_s"), 0, 0);
    }
}

/* The spheres are too heavy to change their temperature. */
#define BLOWN(material, injector)                                                                  \
    "[mesh]\nbox = 12 12 32 mm\ncells = 2 2 8\n[gas]\ntemperature = 60 degC\n"                     \
    "[boundary zmin]\ntype = inlet\nvelocity = 2 m/s\nprofile = uniform\n"                         \
    "[boundary zmax]\ntype = outlet\n[boundary default]\n"                                         \
    "[material beads]\nmodel = inert\ndensity = 2e4 kg/m3\nheat_capacity = 5000 J/kg/K\n" material \
        LATTICE "diameter = 1.6 mm\nfixed = yes\nlower = 0 0 0 mm\n" injector CONTACT DENSE        \
    "time_step = 0.8 ms\nend_time = 60 ms\n"

static double outlet_celsius(Scratch *scratch) {
    return case_figure(scratch, "dryer.outlet_temperature_K") - 273.15;
}

/* Plug flow past lone spheres at their slip, by Ranz and Marshall, with air's properties at 40
 * degC. The free surface lowers the slip of the last spheres, which costs 2 % of the transfer
 * units. */
static void a_blown_bed_has_its_transfer_units_between_any_walls(void **state) {
    Scratch *const scratch = *state;
    static const char *const options[] = {"", "--set 'mesh.cells=3 4 8'",
                                          "--set boundary.default.type=periodic"};
    const double fraction = 343 * M_PI / 6 * pow(1.6 / 12, 3);
    const double nusselt = 2 + 0.6 * sqrt(2 / (1 - fraction) * 1.6e-3 / 1.70e-5) * cbrt(0.705);
    const double units = 343 * M_PI * 1.6e-3 * 0.0274 * nusselt / (1.060 * 1008 * 2 * 144e-6);
    for (int o = 0; o < COUNT_OF(options); o++) {
        case_run(scratch, BLOWN("", "upper = 12 12 12 mm\ncount = 343\ntemperature = 20 degC\n"),
                 options[o]);
        assert_close(log(40 / (outlet_celsius(scratch) - 20)) / units, 0.95, 0.06);
        assert_at_most(case_figure(scratch, "balance.energy_error"), 1e-9);
        assert_contains(scratch->err, "transfer_factor");
        assert_contains(scratch->err, "The bed is shallow");
        assert_null(strstr(scratch->err, "transfer units"));
    }
    case_run(scratch, BLOWN("", "upper = 12 12 12 mm\ncount = 343\ntemperature = 20 degC\n"),
             "--set run.time_step=4ms");
    assert_contains(scratch->err, "transfer units");
}

/* With over five transfer units, the gas leaves with the 18.9 g/kg that saturate it at 24 degC. */
static void a_deep_wet_bed_saturates_its_gas(void **state) {
    Scratch *const scratch = *state;
    case_run(scratch,
             BLOWN("[material water]\nmodel = water\n",
                   "upper = 12 12 32 mm\ncount = 931\ntemperature = 24 degC\nmoisture = 0.002\n"
                   "moisture_basis = dry\n"),
             "--set run.coupling=full --set boundary.zmin.velocity=1m/s --set run.time_step=4ms "
             "--set run.end_time=0.4s --set contact.wet_restitution=0.5");
    assert_close(case_figure(scratch, "dryer.outlet_humidity_kg_kg") / 0.0189, 1, 0.02);
    assert_close(outlet_celsius(scratch), 24, 0.4);
    assert_at_most(case_figure(scratch, "balance.water_error"), 1e-9);
}

/* The duct's Reynolds number is 2800, and the flow by its walls is as rough as can be. */
static void a_right_bed_gets_no_warning(void **state) {
    Scratch *const scratch = *state;
    case_run(scratch, PLUG, "--set boundary.zmin.velocity=7m/s");
    assert_null(strstr(scratch->err, "warning"));
}

static void a_gas_that_does_not_feel_the_volume_gives_no_pressure_drop(void **state) {
    Scratch *const scratch = *state;
    case_run(scratch, PLUG, "--set contact.volume_fraction=element");
    assert_contains(scratch->err, "does not feel that volume");
    assert_close(case_figure(scratch, "contact.rms_speed_m_s"), 0, 0);
    assert_exits(scratch, "! grep -q 'pressure_drop_Pa\": [0-9-]' out/summary.json", 0);
}

#define SUSPENSION(side, diameter)                                                                 \
    "[mesh]\nbox = " side " " side " " side " mm\ncells = 3 3 3\n" BEADS                           \
    "[boundary default]\ntype = periodic\n" FILLING "count = 512\ndiameter = " diameter " mm\n"    \
    "[contact]\nstiffness = 1e-3 N/m\nrestitution = 0.7\nfriction = 0.3\n" DENSE                   \
    "isothermal = yes\n"

/* Spheres of 300 times the gas's mass are thrown into it. The final velocity is read from their own
 * velocities and from the gas's field, so it tests the exchange apart from the balance. */
static void thrown_spheres_share_their_momentum_however_stiff_the_drag(void **state) {
    Scratch *const scratch = *state;
    static const char *const steps[] = {"--set run.time_step=0.02ms --set run.end_time=2ms",
                                        "--set run.time_step=10ms --set run.end_time=0.4s"};
    const double mass = 1000 * 512 * M_PI / 6 * 1e-3;
    for (int s = 0; s < COUNT_OF(steps); s++) {
        char *const options = text_format("%s --set 'injector.bed.velocity=1 0 0 mm/s'", steps[s]);
        case_run(scratch, SUSPENSION("1", "0.1"), options);
        free(options);
        const double common = 1e-3 * mass / (mass + DENSITY);
        assert_close(case_figure(scratch, "contact.rms_speed_m_s") / common, 1, 2e-4);
        assert_close(case_figure(scratch, "flow.mean_velocity_m_s.0") / common, 1, 2e-3);
        assert_at_most(case_figure(scratch, "balance.momentum_error"), 1e-9);
    }
}

/* In a closed column the gas that the spheres displace must rise between them, and its pressure
 * carries a part of their weight. Both slow their fall: by the drag law alone they would sink twice
 * as fast. The spheres at the top and the bottom of the cloud are faster and slower. */
static void a_suspension_settles_at_its_hindered_speed(void **state) {
    Scratch *const scratch = *state;
    case_run(scratch,
             "[mesh]\nbox = 0.6 0.6 12 mm\ncells = 1 1 60\n" BEADS
             "[boundary zmin]\n[boundary zmax]\n[boundary default]\ntype = periodic\n" FILLING
             "count = 2000\ndiameter = 0.1 mm\n"
             "[contact]\nstiffness = 1e-2 N/m\nrestitution = 0.7\nfriction = 0.3\n" DENSE
             "isothermal = yes\ngravity = 0 0 -0.01 m/s2\ntime_step = 0.5 ms\nend_time = 30 ms\n",
             "");
    const double fraction = 2000 * M_PI / 6 * 1e-3 / (0.36 * 12);
    const double speed = case_figure(scratch, "contact.rms_speed_m_s");
    assert_close(gradient_by_law(1e-4, fraction, speed) / (fraction * (1000 - DENSITY) * 0.01), 1,
                 0.05);
}

/* Warm wet spheres are fixed, let go and blown up, while drops fall on them. */
static void threads_and_restarts_change_no_bit_of_a_fluidised_bed(void **state) {
    Scratch *const scratch = *state;
    scratch_write(
        scratch, "a.ini",
        "[mesh]\nbox = 15 8 40 mm\ncells = 6 4 12\n" BEADS PLATE
        "[boundary xmin]\ntype = periodic\n[boundary xmax]\ntype = periodic\n[boundary default]\n"
        "[material water]\nmodel = water\n" LATTICE "temperature = 40 degC\n"
        "lower = 0 0 0 mm\nupper = 15 8 21 mm\ncount = 2200\ndiameter = 1 mm\nmoisture = 0.01\n"
        "moisture_basis = dry\nfixed = yes\nfixed_until = 2 ms\n"
        "[injector rain]\ntype = volume\nmaterial = water\nlower = 0 0 22 mm\nupper = 15 8 25 mm\n"
        "count = 200\ndiameter = 0.1 mm\nvelocity = 0 0 -2 m/s\ntemperature = 20 degC\n" CONTACT
        "wet_restitution = 0.5\n" DENSE
        "gravity = 0 0 -30 m/s2\ntime_step = 0.5 ms\nend_time = 10 ms\n"
        "[output]\naverage_start = 1 ms\n");
    assert_exits(
        scratch,
        "export OMP_WAIT_POLICY=passive; drybem run a.ini -q --threads 1 -o whole && "
        "drybem run a.ini -q --threads 3 -o out --set run.end_time=6.5ms "
        "--set output.checkpoint_interval=1s && "
        "drybem run a.ini -q --threads 2 -o out --resume && "
        "cmp whole/particles.csv out/particles.csv && cmp whole/contact.csv out/contact.csv "
        "&& for run in whole out; do grep 'momentum_error\\|pressure_drop\\|stiff_drag' "
        "$run/summary.json > $run.txt; done && cmp whole.txt out.txt && "
        "grep -q 'stored and diffuse' out/summary.json && "
        "grep -q 'on its way through the bed\\|coating mass' out/report.html",
        0);
    assert_close(case_figure(scratch, "resumed_from_s"), 0.0065, 1e-15);
    assert_at_least(case_figure(scratch, "contact.bridges"), 50);
    assert_at_least(case_figure(scratch, "contact.captured_parcels"), 100);
    assert_int_equal(case_figure(scratch, "contact.spheres"), 2200);
    assert_at_most(case_figure(scratch, "balance.momentum_error"), 1e-9);
    assert_at_most(case_figure(scratch, "balance.water_error"), 1e-9);
    assert_at_most(case_figure(scratch, "balance.energy_error"), 1e-9);
}

/* They fall onto the inlet, and are stopped on the way if the case says so. */
static void a_plate_holds_spheres_up_and_a_bed_is_fixed_when_asked(void **state) {
    Scratch *const scratch = *state;
#define FALLING                                                                                    \
    "--set injector.bed.count=50 --set 'run.gravity=0 0 -9.81 m/s2' --set run.end_time=80ms "
    case_run(scratch, PLUG, FALLING "--set injector.bed.fixed=no");
    assert_int_equal(case_figure(scratch, "contact.spheres"), 50);
    case_run(scratch, PLUG,
             FALLING "--set injector.bed.fixed=no --set boundary.zmin.particles=escape");
    assert_int_equal(case_figure(scratch, "particles.escaped"), 50);
    case_run(scratch, PLUG,
             FALLING "--set injector.bed.fixed_from=25ms --set boundary.zmin.particles=escape");
    assert_between(case_figure(scratch, "contact.spheres"), 30, 45);
    assert_close(case_figure(scratch, "contact.rms_speed_m_s"), 0, 0);
}

/* A clump of 6 diameters holds a sixth of a Gaussian of 8, so none of its spheres is dense. With a
 * narrow filter nearly all are. G-TAB's rate is Yao and Capecelatro's eq. 4.15. */
static void a_clump_has_its_dense_region_and_gtabs_prediction(void **state) {
    Scratch *const scratch = *state;
#define CLUMP                                                                                      \
    "drybem run $ROOT/cases/clump_in_turbulence.ini -q --threads 1 -o out --overwrite "            \
    "--set 'mesh.cells=4 4 4' --set injector.clump.count=150 --set injector.clump.start=0s "       \
    "--set injector.clump.fixed_until=50us --set run.time_step=25us --set run.end_time=0.2ms "
    assert_exits(scratch, CLUMP, 0);
    assert_int_equal(case_figure(scratch, "contact.dense_spheres"), 0);
#define NARROW CLUMP "--set contact.filter_width=30um --set output.checkpoint_interval=1s "
    assert_exits(scratch, NARROW "&& mv out whole && " NARROW "--set run.end_time=0.1ms", 0);
    assert_exits(scratch,
                 "drybem run whole/case.ini -q --threads 2 -o out --resume && "
                 "cmp whole/contact.csv out/contact.csv && grep -q 'beside G-TAB' out/report.html",
                 0);
    assert_at_least(case_figure(scratch, "contact.dense_spheres"), 140);
    assert_close(case_figure(scratch, "contact.dense_gyration_radius_m") /
                     case_figure(scratch, "contact.gyration_radius_m"),
                 1, 0.03);
    const double speed = case_figure(scratch, "contact.shedding.rms_velocity_m_s");
    const double eddy = case_figure(scratch, "contact.shedding.kolmogorov_length_m");
    const double energy = 2e-20 / (24 * M_PI * 0.165e-9 * 0.165e-9);
    const double rate = 28 * speed * 20e-6 * cbrt(150 / 0.64) / VISCOSITY *
                        (1 - energy / (2650 * speed * speed * eddy) / 1.8) / 3.2716e-3;
    assert_close(speed / case_figure(scratch, "box_turbulence.rms_velocity_m_s"), 1, 0.03);
    assert_close(case_figure(scratch, "contact.shedding.adhesion_number"),
                 2 * energy / (2650 * speed * speed * 20e-6), 1e-9);
    assert_close(case_figure(scratch, "contact.shedding.gtab_rate_1_s") / rate, 1, 1e-4);
    assert_close(case_figure(scratch, "contact.gtab_spheres"), 150 - rate * 150e-6, 1);
}

static void bad_beds_are_refused_and_doubtful_ones_warn(void **state) {
    Scratch *const scratch = *state;
    static const struct {
        const char *options;
        int status;
        const char *words;
    } rows[] = {
        {"--set injector.bed.count=433", 2, "room for only 432"},
        {"--set injector.bed.fixed_from=2s --set injector.bed.fixed_until=1s", 2, "never be fixed"},
        {"--set contact.soft_spheres=off", 2, "add a [contact] section"},
        {"--set contact.filter_width=1m", 2, "narrow it"},
        {"--set run.drag=stokes", 0, "far too little drag"},
        {"--set contact.filter_width=1.2mm", 0, "depend on the mesh"},
        {"--set contact.filter_width=1.9mm", 0, "only 1.9 diameters of the largest"},
        {"--set run.near_field=on", 0, "set run.near_field = off"},
        {"--set run.coupling=one-way", 0, "does not feel that volume"},
        {"--set run.coupling=one-way --set contact.volume_fraction=filtered", 0, "at least 4."},
        {"--set injector.bed.count=100 --set injector.bed.distribution=log_normal "
         "--set injector.bed.geometric_deviation=1.2 --set injector.bed.basis=number "
         "--set injector.bed.arrangement=random",
         0, "laws are for equal ones"},
    };
    for (int r = 0; r < COUNT_OF(rows); r++) {
        case_run_expecting(scratch, PLUG, rows[r].options, rows[r].status);
        assert_contains(scratch->err, rows[r].words);
    }
}

static void a_bed_in_still_gas_has_no_near_field(void **state) {
    Scratch *const scratch = *state;
#define STILL                                                                                      \
    "[mesh]\nbox = 8 8 8 mm\ncells = 1 1 1\n[gas]\ntemperature = 60 degC\n[boundary default]\n"    \
    "[material beads]\nmodel = inert\ndensity = 2000 kg/m3\nheat_capacity = 800 J/kg/K\n"          \
    "[injector bed]\ntype = volume\ncount = 40\ndiameter = 1.5 mm\ntemperature = 20 "              \
    "degC\n" CONTACT "[run]\ntime_step = 1 ms\nend_time = 2 ms\n"
    case_run(scratch, STILL, "");
    assert_null(strstr(scratch->err, "near_field"));
    assert_exits(scratch, "grep '^near_field = off' out/case.ini", 0);
    case_run(scratch, STILL, "--set run.near_field=on");
    assert_contains(scratch->err, "set run.near_field = off");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(a_plug_has_its_laws_pressure_drop_on_any_mesh_and_at_any_step),
        SCRATCH_TEST(a_blown_bed_has_its_transfer_units_between_any_walls),
        SCRATCH_TEST(a_deep_wet_bed_saturates_its_gas),
        SCRATCH_TEST(a_right_bed_gets_no_warning),
        SCRATCH_TEST(a_bed_in_still_gas_has_no_near_field),
        SCRATCH_TEST(a_gas_that_does_not_feel_the_volume_gives_no_pressure_drop),
        SCRATCH_TEST(thrown_spheres_share_their_momentum_however_stiff_the_drag),
        SCRATCH_TEST(a_suspension_settles_at_its_hindered_speed),
        SCRATCH_TEST(threads_and_restarts_change_no_bit_of_a_fluidised_bed),
        SCRATCH_TEST(a_plate_holds_spheres_up_and_a_bed_is_fixed_when_asked),
        SCRATCH_TEST(a_clump_has_its_dense_region_and_gtabs_prediction),
        SCRATCH_TEST(bad_beds_are_refused_and_doubtful_ones_warn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
