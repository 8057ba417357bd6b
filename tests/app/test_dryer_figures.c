/* The dryer's figures through the command: in a run, a comparison and a sweep. */
#include "app/commands/table.h"
#include "simulation/results/regime.h"
#include "tests/support/check.h"
#include "tests/support/dryer_case.h"
#include "tests/support/scratch.h"

static double figure(const Scratch *scratch, const char *file, const char *path) {
    json_t *const value = scratch_json(scratch, file);
    const double number = table_figure(value, path);
    json_decref(value);
    return number;
}

#define RESULT(path) figure(scratch, "o/summary.json", path)

/* Evaluates a Python expression over the rows of a CSV file, whose numbers are floats. */
static double over_rows(Scratch *scratch, const char *file, const char *expression) {
    char command[1024];
    snprintf(command, sizeof command,
             "/usr/bin/python3 -c 'import csv; from statistics import fmean as mean; "
             "rows = [{k: float(v) if v[:1].isdigit() else v for k, v in r.items()} "
             "for r in csv.DictReader(open(\"%s\"))]; print(%s)'",
             file, expression);
    assert_exits(scratch, command, 0);
    return strtod(scratch->out, NULL);
}

/* A 300 x 600 mm duct has a hydraulic diameter of 0.4 m. */
static void a_flow_that_cannot_be_laminar_is_warned_of(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini",
                  "[mesh]\nbox = 0.3 0.6 2 m\ncells = 2 2 2\n" SAMPLE_GAS
                  "kinematic_viscosity = 4e-5 m2/s\n" SAMPLE_DUCT "[run]\nsteady = yes\n");
    assert_exits(scratch, "drybem check a.ini --set boundary.zmin.velocity=2m/s --json >c.json", 0);
    assert_contains(scratch->err, "is 20000. Above about 2300 such a flow is turbulent");
    assert_exits(scratch, "drybem run a.ini --set boundary.zmin.velocity=2m/s -o o", 0);
    assert_contains(scratch->err, "is 20000. Above about 2300 such a flow is turbulent");
    assert_close(RESULT("reynolds"), 20000, 1e-6);
    assert_true(RESULT("reynolds") == figure(scratch, "c.json", "reynolds"));
    assert_close(RESULT("boundaries.zmax.reynolds"), 20000, 1e-6);
    assert_exits(scratch, "drybem check a.ini --set boundary.zmin.velocity=0.22m/s", 0);
    assert_null(strstr(scratch->err, "turbulent"));
}

/* The lid of a unit cube turns about its middle, so its corners are sqrt(1/2) m from the axis. */
static void a_turning_wall_has_the_reynolds_number_of_its_rim(void **state) {
    (void)state;
    Error error;
    Mesh *mesh = NULL;
    const MeshBox box = mesh_box_defaults();
    assert_ok(mesh_create_box(&box, &mesh, &error));
    const GasBoundary walls[HEX_SIDES] = {[5] = {.wall_spin = {0, 0, 3}, .axis_point = {0.5, 0.5}}};
    const Setup setup = {.mesh = mesh, .gas_boundaries = walls, .gas.kinematic_viscosity = 1e-4};
    Regime regime;
    assert_ok(regime_evaluate(&setup, &regime, &error));
    assert_close(regime.reynolds, 30000, 1e-8);
    assert_contains(regime.warning, "boundary zmax is 30000");
    regime_release(&regime);
    mesh_destroy(mesh);
}

/* The parcels have equal masses, so their plain means are those by mass. */
static void a_size_distribution_leads_by_mass(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", DRYER_CASE);
    assert_exits(scratch, "drybem run a.ini -o o --threads 1 --set run.coupling=one-way", 0);
    assert_true(strstr(scratch->out, "mean drying time by mass") == scratch->out);
    assert_contains(scratch->out, "mean drying time by number");
    assert_close(RESULT("drying_time_s.mean_by_mass"),
                 over_rows(scratch, "o/particles.csv",
                           "mean(r[\"drying_time_s\"] for r in rows if r[\"drying_time_s\"])"),
                 1e-10);
    assert_at_most(RESULT("drying_time_s.mean"), 0.7 * RESULT("drying_time_s.mean_by_mass"));
    assert_close(RESULT("snapshots.0.mean_moisture_by_mass_dry_basis"),
                 RESULT("product.airborne.moisture_dry_basis"), 1e-10);
#define LEFT                                                                                       \
    "r[\"age_s\"] for r in rows if r[\"boundary\"] == \"zmax\" and r[\"age_s\"] + "                \
    "r[\"release_time_s\"] >= 1.5"
    assert_close(RESULT("dryer.residence_time_s.mean_by_mass"),
                 over_rows(scratch, "o/particles.csv", "mean(" LEFT ")"), 1e-10);
    assert_close(
        RESULT("dryer.residence_time_s.t50_by_mass"),
        over_rows(scratch, "o/particles.csv", "__import__(\"statistics\").median_low(" LEFT ")"),
        1e-10);
    assert_close(RESULT("dryer.product_moisture_dry_basis"),
                 RESULT("product.outlets.zmax.moisture_dry_basis"), 1e-12);
    /* 150 parcels are fed in that time. */
    assert_close(RESULT("dryer.yield"), RESULT("product.outlets.zmax.parcels") / 150, 0.03);
    assert_at_least(RESULT("dryer.wall_loss"), 0.02);
    assert_close(RESULT("dryer.yield") + RESULT("dryer.wall_loss") + RESULT("dryer.other_loss") +
                     RESULT("dryer.airborne_share"),
                 1, 1e-12);
}

static void wet_parcels_in_flight_are_no_alarm_while_the_feed_runs(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", DRYER_CASE);
#define FINE                                                                                       \
    "drybem run a.ini -o o --overwrite --threads 1 --set run.coupling=one-way --set "              \
    "injector.nozzle.max_diameter=30um --set boundary.default.particles=rebound "
    assert_exits(scratch, FINE, 0);
    assert_at_least(RESULT("particles.airborne_wet"), 1);
    assert_true(RESULT("particles.left_wet") == 0 && RESULT("particles.escaped") > 100);
    assert_null(strstr(scratch->err, "still wet"));
    assert_null(strstr(scratch->err, "not become steady"));
    assert_exits(scratch, FINE "--set injector.nozzle.duration=2.99s", 0);
    assert_contains(scratch->err, "in the air were still wet");
    assert_exits(scratch, FINE "--set injector.nozzle.speed=200m/s", 0);
    assert_contains(scratch->err, "that left were still wet");
    assert_exits(scratch, FINE "--set run.end_time=0.3s --set output.average_start=0s", 0);
    assert_contains(scratch->err, "not become steady");
}

/* The gas passes in 0.48 s. */
static void a_start_up_does_not_pass_as_steady(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", DRYER_CASE);
    assert_exits(scratch, FINE "--set output.average_start=", 0);
    assert_contains(scratch->err, "steady from 2.25 s on, but its product is collected from 0 s");
    assert_exits(scratch, FINE "--set run.end_time=1s --set output.average_start=0.3s", 0);
    assert_contains(scratch->err, "not become steady: it is judged from 0.3 s on");
    assert_exits(scratch, FINE "--set run.end_time=1.7s", 0);
    assert_contains(scratch->err, "not become steady: its last 0.2 s are too short");
    assert_exits(scratch, FINE, 0);
    assert_null(strstr(scratch->err, "steady"));
}

/* By the ideal gas, 293.15 / 433.15 = 0.68. */
static void air_that_is_not_the_gas_state_is_warned_of(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", DRYER_CASE);
#define HOT_INLET                                                                                  \
    FINE "--set run.end_time=0.04s --set output.snapshot_times= --set output.average_start= "      \
         "--set boundary.zmin.temperature=160degC "
    assert_exits(scratch, HOT_INLET "--set gas.temperature=20degC", 0);
    assert_contains(scratch->err, "0.68 times the density");
    assert_exits(scratch, HOT_INLET "--set gas.temperature=150degC", 0);
    assert_null(strstr(scratch->err, "times the density"));
}

/* A quarter of the 300 x 600 mm duct. */
static void symmetry_planes_are_not_wetted(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini",
                  "[mesh]\nbox = 0.15 0.3 2 m\ncells = 2 2 2\n" SAMPLE_GAS
                  "kinematic_viscosity = 4e-5 m2/s\n" SAMPLE_DUCT "[run]\nsteady = yes\n"
                  "[boundary xmin]\ntype = symmetry\n[boundary ymin]\ntype = symmetry\n");
    assert_exits(scratch, "drybem check a.ini --set boundary.zmin.velocity=2m/s --json >c.json", 0);
    assert_close(figure(scratch, "c.json", "reynolds"), 20000, 1e-6);
}

static void buoyancy_is_estimated_without_particles_and_for_any_layer(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini",
                  "[mesh]\nbox = 40 4 40 mm\ncells = 3 1 3\n[gas]\ntemperature = 300 K\n"
                  "[boundary xmin]\ntemperature = 320 K\n[boundary xmax]\ntemperature = 280 K\n"
                  "[boundary ymin]\ntype = symmetry\n[boundary ymax]\ntype = symmetry\n"
                  "[boundary default]\ntype = wall\n"
                  "[run]\nsteady = yes\ncoupling = two-way\ngravity = 0 0 -9.81 m/s2\n");
    assert_exits(scratch,
                 "drybem run a.ini -o t --set 'mesh.box=40 1 40 mm' && drybem run a.ini -o o", 0);
    assert_contains(scratch->err, "Buoyancy would move the gas");
    assert_close(RESULT("coupling.left_out.buoyancy_speed_m_s") /
                     figure(scratch, "t/summary.json", "coupling.left_out.buoyancy_speed_m_s"),
                 1, 1e-3);
}

static void the_outlet_and_the_time_means_follow_from_the_inputs(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", DRYER_CASE);
    assert_exits(scratch, "drybem run a.ini -o o --threads 1 --set output.vtk_cells=linear", 0);
    assert_contains(scratch->out, "outlet temperature, degC");
    /* Four walls of 30 x 120 mm lose 20 W/m2, and the air is an ideal gas. */
    assert_close(RESULT("dryer.heat_lost_W"), 0.288, 1e-6);
    const double density = 101325 / (8.314462 * 433.15) * 1.01 / (1 / 0.028965 + 0.01 / 0.018015);
    const double air = density * 0.25 * 9e-4;
    assert_close(RESULT("dryer.feed_over_air") * air / (3e-3 / 3600), 1, 1e-3);
    const double evaporated = 0.7 * 3e-3 / 3600;
    assert_between((RESULT("dryer.outlet_humidity_kg_kg") - 0.01) * air / 1.01 / evaporated, 0.8,
                   1.02);
    assert_close(RESULT("dryer.outlet_temperature_K"),
                 over_rows(scratch, "o/time_series.csv",
                           "mean(r[\"boundaries.zmax.bulk_temperature_K\"] for r in rows[75:])"),
                 1e-9);
    const double probe = RESULT("time_means.probes.mid.temperature_K");
    assert_close(probe,
                 over_rows(scratch, "o/time_series.csv",
                           "mean(r[\"probes.mid.temperature_K\"] for r in rows[75:])"),
                 1e-9);
    /* The probe is on a node. Each linear cell must be a right-handed brick. */
    assert_exits(scratch,
                 "/usr/bin/python3 -c 'import meshio, numpy as n; "
                 "g = meshio.read(\"o/gas_mean.vtu\"); c = g.points[g.cells_dict[\"hexahedron\"]]; "
                 "v = n.linalg.det(c[:, [1, 3, 4]] - c[:, :1]); "
                 "assert v.min() > 0 and abs(v.sum() / 1.08e-4 - 1) < 1e-12; "
                 "assert n.allclose(c[:, 6] + 2 * c[:, 0], c[:, [1, 3, 4]].sum(axis=1)); "
                 "t = meshio.read(\"o/trajectories.vtu\"); s = t.point_data[\"age_s\"] == 0; "
                 "assert s.sum() == 40 and n.allclose(t.points[s], [0.015, 0.015, 0.004]); "
                 "p = meshio.read(\"o/vtk/particles_000001.vtu\").point_data; "
                 "assert not (p[\"drying_time_s\"] > p[\"age_s\"]).any(); "
                 "assert n.nanmax(p[\"drying_time_s\"]) > 0; "
                 "print(g.point_data[\"temperature_K\"]"
                 "[n.abs(g.points - [0.015, 0.015, 0.06]).sum(axis=1).argmin()])'",
                 0);
    assert_close(strtod(scratch->out, NULL), probe, 1e-8);
}

static void series_and_means_go_on_across_a_restart(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", DRYER_CASE);
#define SHORT                                                                                      \
    "drybem run a.ini --threads 1 --set output.average_start=0.11s --set "                         \
    "output.checkpoint_interval=1s --set injector.nozzle.duration=0.2s --set run.stop=time "
    assert_exits(scratch,
                 SHORT "-o o --set run.end_time=0.4s && " SHORT
                       "-o r --set run.end_time=0.2s && " SHORT
                       "-o r --set run.end_time=0.4s --resume && for f in time_series.csv "
                       "gas_mean.vtu trajectories.vtu; do cmp o/$f r/$f || exit 1; done",
                 0);
    assert_close(RESULT("time_means.duration_s"), 0.29, 1e-12);
    assert_exits(scratch,
                 SHORT "-o o --resume --set run.end_time=0.5s --set output.average_start=0.3s", 0);
    assert_contains(scratch->err, "time means begin at 0.4 s");
    assert_close(RESULT("time_means.duration_s"), 0.1, 1e-12);
}

/* Fines drift for 0.5 s, until a curtain of newer drops sweeps them out. All that is fed leaves. */
static void mergers_do_not_lower_the_yield(void **state) {
    Scratch *const scratch = *state;
    scratch_write(
        scratch, "a.ini",
        "[mesh]\nbox = 10 10 100 mm\ncells = 1 1 4\n[gas]\ntemperature = 300 K\n"
        "[boundary zmin]\ntype = inlet\nvelocity = 0.1 m/s\nprofile = uniform\n"
        "[boundary zmax]\ntype = outlet\n[boundary default]\ntype = symmetry\n"
        "[material milk]\nmodel = skim_milk\n"
        "[injector fines]\ntype = boundary\nboundary = zmin\nmass_flow = 2e-6 kg/s\n"
        "parcels_per_second = 400\ndiameter = 20 um\ntemperature = 300 K\nmoisture = 0\n"
        "moisture_basis = dry\n[injector drops]\ntype = volume\nlower = 0 0 50 mm\n"
        "upper = 10 10 51 mm\nvelocity = 0 0 2 m/s\nmass_flow = 2e-5 kg/s\n"
        "parcels_per_second = 2000\ndiameter = 200 um\ntemperature = 300 K\n"
        "[collisions]\ndetection = orourke\noutcomes = coalescence\ncell_size = 10 mm\n"
        "[run]\ncoupling = one-way\nisothermal = yes\ntime_step = 4 ms\nend_time = 1.6 s\n"
        "stop = time\n[output]\nproduct_start = 1.1 s\n");
    assert_exits(scratch, "drybem run a.ini -o o --threads 1", 0);
    assert_at_least(RESULT("collisions.events"), 1000);
    assert_close(RESULT("dryer.yield"), 1, 0.02);
    /* Early on, much is still in the air. The drops are half solids. */
    assert_exits(scratch,
                 "drybem run a.ini -o o --overwrite --threads 1 --set run.end_time=0.2s "
                 "--set output.product_start=0.02s --set injector.drops.moisture=1 "
                 "--set injector.drops.moisture_basis=dry",
                 0);
    const double solids =
        RESULT("product.whole.mass_kg") / (1 + RESULT("dryer.product_moisture_dry_basis"));
    assert_at_least(RESULT("dryer.airborne_share"), 0.1);
    assert_close(RESULT("dryer.yield"), solids / ((2e-6 + 1e-5) * 0.18), 0.01);
    /* A batch beside the mass flows, which has left long before the product's start. */
    assert_exits(scratch,
                 "printf '[injector batch]\\ntype = point\\nposition = 5 5 90 mm\\ncount = 1\\n"
                 "diameter = 20 um\\ntemperature = 300 K\\n' >> a.ini && "
                 "drybem run a.ini -o o --overwrite --threads 1",
                 0);
    assert_close(RESULT("dryer.yield"), 1, 0.02);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(a_flow_that_cannot_be_laminar_is_warned_of),
        cmocka_unit_test(a_turning_wall_has_the_reynolds_number_of_its_rim),
        SCRATCH_TEST(a_size_distribution_leads_by_mass),
        SCRATCH_TEST(wet_parcels_in_flight_are_no_alarm_while_the_feed_runs),
        SCRATCH_TEST(a_start_up_does_not_pass_as_steady),
        SCRATCH_TEST(air_that_is_not_the_gas_state_is_warned_of),
        SCRATCH_TEST(symmetry_planes_are_not_wetted),
        SCRATCH_TEST(buoyancy_is_estimated_without_particles_and_for_any_layer),
        SCRATCH_TEST(the_outlet_and_the_time_means_follow_from_the_inputs),
        SCRATCH_TEST(series_and_means_go_on_across_a_restart),
        SCRATCH_TEST(mergers_do_not_lower_the_yield),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
