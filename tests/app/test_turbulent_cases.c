/* Flows by SST, with their heat and vapour, through the command. */
#include "base/memory.h"
#include "bdim/mesh/hexahedron.h"
#include "tests/support/case_run.h"

#include <stdio.h>
#include <string.h>

#define GAS                                                                                        \
    "[gas]\ntemperature = 300 K\nkinematic_viscosity = 1.5e-5 m2/s\nprandtl = 0.71\n"              \
    "heat_capacity = 1000 J/kg/K\n"

/* Half of a plane duct, with a hot wall and moist air at its inlet. */
#define DUCT                                                                                       \
    "[mesh]\nbox = 600 50 100 mm\ncells = 6 5 1\ngrading = 1 3 1\n" GAS                            \
    "[flow]\nturbulence = sst\n"                                                                   \
    "[boundary xmin]\ntype = inlet\nvelocity = 5 m/s\nhumidity = 5 g/kg\n"                         \
    "[boundary xmax]\ntype = outlet\n[boundary default]\ntype = symmetry\n"                        \
    "[probe p]\nposition = 500 10 50 mm\n[boundary ymin]\n"
#define HOT "temperature = 400 K\n"
#define STEADY "[run]\nsteady = yes\n"
#define IN_TIME "[run]\ntime_step = 5 ms\nend_time = 0.6 s\nstop = time\n"

/* The bulk speeds are those of the direct simulations of Moser, Kim and Mansour (1999), and of Lee
 * and Moser (2015). */
static void the_channel_has_the_simulated_bulk_speed(void **state) {
    Scratch *const scratch = *state;
    static const double rows[][2] = {{178, 15.68}, {392, 17.54}, {587, 18.65}, {5186, 24.10}};
    for (int k = 0; k < COUNT_OF(rows); k++) {
        const double friction = rows[k][0] * 1.5e-5 / 0.05;
        char command[256];
        snprintf(command, sizeof command,
                 "drybem run \"$ROOT/cases/turbulent_channel.ini\" -o out --overwrite --set "
                 "'flow.acceleration=%.9g 0 0 m/s2'",
                 friction * friction / 0.05);
        assert_exits(scratch, command, 0);
        json_t *const summary = scratch_json(scratch, "out/summary.json");
        const json_t *const mean =
            json_object_get(json_object_get(summary, "flow"), "mean_velocity_m_s");
        assert_close(json_number_value(json_array_get(mean, 0)) / friction / rows[k][1], 1, 0.04);
        assert_int_equal(json_array_size(json_object_get(summary, "warnings")), 0);
        json_decref(summary);
        assert_close(case_figure(scratch, "turbulence.walls.ymin.friction_velocity_m_s") / friction,
                     1, 1e-3);
        assert_close(case_figure(scratch, "turbulence.walls.ymax.y_plus.max") / rows[k][0], 0.005,
                     1e-5);
    }
}

static void a_run_in_time_ends_at_the_steady_state(void **state) {
    Scratch *const scratch = *state;
    static const char *const names[] = {"boundaries.ymin.heat_flow_W",
                                        "boundaries.xmax.bulk_humidity_kg_kg", "probes.p.k_m2_s2",
                                        "probes.p.omega_1_s", "turbulence.walls.ymin.stress_Pa"};
    static const char *const ways[] = {"--set flow.unsteady=yes", "--set run.start=steady"};
    double steady[COUNT_OF(names)];
    case_run(scratch, DUCT HOT STEADY, "");
    for (int k = 0; k < COUNT_OF(names); k++) {
        steady[k] = case_figure(scratch, names[k]);
    }
    assert_close(case_figure(scratch, "boundaries.xmax.heat_flow_W") / steady[0], -1, 1e-8);
    assert_close(steady[1], 5e-3, 1e-9);
    for (int way = 0; way < COUNT_OF(ways); way++) {
        case_run(scratch, DUCT HOT IN_TIME, ways[way]);
        for (int k = 0; k < COUNT_OF(names); k++) {
            assert_close(case_figure(scratch, names[k]) / steady[k], 1, 5e-3);
        }
    }
}

/* Half of a duct that is 50 hydraulic diameters long, with y+ near 0.5. Its elements on the wall
 * are over 3000 times as long as thick. It develops into the channel at Re_tau = 587. A separate
 * program in one dimension gives that the bulk speed 18.28 and the centre's speed 20.39 in wall
 * units, and between walls of one temperature the centre's temperature 16.95. */
static void thin_elements_on_a_wall_start_no_wave(void **state) {
    Scratch *const scratch = *state;
    static const char text[] =
        "[mesh]\nbox = 4000 20 20 mm\ncells = 16 12 1\ngrading = 1 100 1\n" GAS STEADY
        "[flow]\nturbulence = sst\n[boundary xmin]\ntype = inlet\nvelocity = 8.05 m/s\n"
        "[boundary xmax]\ntype = outlet\n[boundary default]\ntype = symmetry\n"
        "[probe middle]\nposition = 3625 0 10 mm\n[probe corner]\nposition = 3750 0 10 mm\n"
        "[probe before]\nposition = 3000 20 10 mm\n[probe end]\nposition = 4000 20 10 mm\n"
        "[boundary ymin]\n" HOT;
    case_run(scratch, text, "");
    assert_close(case_figure(scratch, "probes.middle.velocity_m_s.0") /
                     case_figure(scratch, "probes.corner.velocity_m_s.0"),
                 1, 2e-3);
    assert_close(case_figure(scratch, "probes.end.velocity_m_s.0") / 8.05 / (20.39 / 18.28), 1,
                 0.01);
    const double centre = 400 - case_figure(scratch, "probes.end.temperature_K");
    const double bulk = 400 - case_figure(scratch, "boundaries.xmax.bulk_temperature_K");
    const double decay = log((400 - case_figure(scratch, "probes.before.temperature_K")) / centre);
    assert_close(centre / (18.28 * 0.02 * decay * bulk) / 16.95, 1, 0.02);
    const double heat = case_figure(scratch, "boundaries.ymin.heat_flow_W");
    case_run(scratch, text, "--set 'mesh.cells=32 12 1' --set 'mesh.grading=30 100 1'");
    assert_close(case_figure(scratch, "boundaries.ymin.heat_flow_W") / heat, 1, 0.01);
    assert_close(case_figure(scratch, "boundaries.xmax.heat_flow_W") /
                     case_figure(scratch, "boundaries.ymin.heat_flow_W"),
                 -1, 1e-3);
}

static void gas_of_varying_density_keeps_its_mass_and_heat(void **state) {
    Scratch *const scratch = *state;
    case_run(scratch, DUCT HOT IN_TIME, "--set run.coupling=full");
    const double heat = case_figure(scratch, "boundaries.ymin.heat_flow_W");
    assert_close(case_figure(scratch, "boundaries.xmax.heat_flow_W") / heat, -1, 5e-3);
    assert_at_most(case_figure(scratch, "coupling.mass_defect"), 2e-3);
    assert_close(case_figure(scratch, "boundaries.xmax.volume_flow_m3_s") /
                     case_figure(scratch, "boundaries.xmin.volume_flow_m3_s"),
                 -case_figure(scratch, "boundaries.xmax.bulk_temperature_K") / 300, 2e-3);
}

/* Between periodic ends, the heat crosses the two walls and the gas in series. */
static void a_walls_coefficient_adds_its_resistance(void **state) {
    Scratch *const scratch = *state;
#define PLATES                                                                                     \
    "[mesh]\nbox = 100 100 100 mm\ncells = 1 12 1\nwall_grading = 1 4 1\n" GAS STEADY              \
    "[flow]\nturbulence = sst\n[boundary default]\ntype = periodic\n"                              \
    "[boundary ymax]\nvelocity = 10 0 0 m/s\n" HOT "[boundary ymin]\n"
    case_run(scratch, PLATES "temperature = 300 K\n", "");
    const double bare = 100 * 0.01 / case_figure(scratch, "boundaries.ymin.heat_flow_W");
    assert_close(case_figure(scratch, "turbulence.walls.ymin.stress_Pa") /
                     case_figure(scratch, "turbulence.walls.ymax.stress_Pa"),
                 1, 1e-2);
    case_run(scratch, PLATES "heat_transfer_coefficient = 5 W/m2/K\nambient_temperature = 300 K\n",
             "");
    assert_close(100 * 0.01 / case_figure(scratch, "boundaries.ymin.heat_flow_W"), bare + 0.2,
                 1e-7);
}

/* A solve that is cut short leaves the mean to the steps in time. */
static void the_time_mean_of_a_steady_flow_is_that_flow(void **state) {
    Scratch *const scratch = *state;
    static const char *const names[] = {"boundaries.ymin.heat_flow_W", "probes.p.k_m2_s2",
                                        "probes.p.eddy_viscosity_m2_s",
                                        "turbulence.walls.ymin.stress_Pa"};
    double steady[COUNT_OF(names)];
    case_run(scratch, DUCT HOT STEADY, "");
    for (int k = 0; k < COUNT_OF(names); k++) {
        steady[k] = case_figure(scratch, names[k]);
    }
    case_run(scratch, DUCT HOT STEADY, "--set flow.max_sweeps=2 --set 'flow.averaging_time=1 s'");
    assert_contains(scratch->err, "the flow's mean over 1 s");
    for (int k = 0; k < COUNT_OF(names); k++) {
        assert_close(case_figure(scratch, names[k]) / steady[k], 1, 0.01);
    }
}

/* The inlet's turbulence enters calm gas as a front, which has soon passed. */
static void steps_that_hold_the_turbulence_back_are_counted(void **state) {
    Scratch *const scratch = *state;
#define FROM_REST "--set flow.unsteady=yes --set run.time_step=0.1ms "
    case_run(scratch, DUCT HOT IN_TIME, FROM_REST "--set run.end_time=20ms");
    assert_at_most(case_figure(scratch, "turbulence.limited_share"), 0.01);
    assert_null(strstr(scratch->err, "held back"));
    case_run(scratch, DUCT HOT IN_TIME, FROM_REST "--set run.end_time=1ms");
    assert_at_least(case_figure(scratch, "turbulence.limited_share"), 0.01);
    assert_contains(scratch->err, "held back");
}

static void an_element_across_the_buffer_layer_is_warned_of(void **state) {
    Scratch *const scratch = *state;
#define CHANNEL                                                                                    \
    "drybem init turbulent_channel && drybem run turbulent_channel.ini -q --overwrite -o out "     \
    "--set flow.wall_offset= "
    assert_exits(scratch, CHANNEL "--set 'mesh.cells=1 32 1'", 0);
    assert_contains(scratch->err, "buffer layer");
    assert_exits(scratch, CHANNEL "--set 'mesh.cells=1 10 1'", 0);
    assert_null(strstr(scratch->err, "buffer layer"));
}

/* A quarter of the gap between radii of 0.1 and 0.2 m, as 4 by 8 straight elements. */
static void write_sector(const Scratch *scratch) {
    static const char *const names[] = {"inner", "outer", "first", "last", "ends"};
    FILE *const file = fopen(scratch_path(scratch, "sector.msh").text, "w");
    assert_non_null(file);
    fputs("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n5\n", file);
    for (int b = 0; b < COUNT_OF(names); b++) {
        fprintf(file, "2 %d \"%s\"\n", b + 1, names[b]);
    }
    fputs("$EndPhysicalNames\n$Nodes\n90\n", file);
    for (int n = 0; n < 90; n++) {
        const double radius = 0.1 + 0.025 * (n % 5);
        const double angle = M_PI / 16 * (n / 5 % 9);
        fprintf(file, "%d %.17g %.17g %g\n", n + 1, radius * cos(angle), radius * sin(angle),
                n < 45 ? 0 : 0.02);
    }
    fputs("$EndNodes\n$Elements\n120\n", file);
    for (int e = 0, tag = 0; e < 32; e++) {
        const int n = 1 + e % 4 + 5 * (e / 4);
        const int sides[HEX_SIDES][4] = {{0, 5, 50, 45}, {1, 6, 51, 46}, {0, 1, 46, 45},
                                         {5, 6, 51, 50}, {0, 1, 6, 5},   {45, 46, 51, 50}};
        const bool is_outer[HEX_SIDES] = {e % 4 == 0, e % 4 == 3, e < 4, e >= 28, true, true};
        for (int s = 0; s < HEX_SIDES; s++) {
            if (is_outer[s]) {
                fprintf(file, "%d 3 2 %d 1 %d %d %d %d\n", ++tag, s < 4 ? s + 1 : 5,
                        n + sides[s][0], n + sides[s][1], n + sides[s][2], n + sides[s][3]);
            }
        }
        fprintf(file, "%d 5 2 9 1 %d %d %d %d %d %d %d %d\n", ++tag, n, n + 1, n + 6, n + 5, n + 45,
                n + 46, n + 51, n + 50);
    }
    fputs("$EndElements\n", file);
    assert_int_equal(fclose(file), 0);
}

/* K above the walls, 0.4 rad downstream of a source at this angle. */
static double warmth_behind(Scratch *scratch, double angle) {
    char text[1024];
    snprintf(text, sizeof text,
             "[mesh]\nfile = sector.msh\n" GAS STEADY "[flow]\nturbulence = sst\n"
             "[boundary inner]\nturns = 1000 rpm\naxis = 0 0 1\naxis_point = 0 0 0 m\n"
             "temperature = 300 K\n[boundary outer]\ntemperature = 300 K\n"
             "[boundary first]\ntype = periodic\npartner = last\n"
             "[boundary last]\ntype = periodic\npartner = first\n"
             "[boundary ends]\ntype = symmetry\n"
             "[source s]\nposition = %.9f %.9f 0.01 m\nheat = 1 W\n"
             "[probe p]\nposition = %.9f %.9f 0.01 m\n",
             0.14 * cos(angle), 0.14 * sin(angle), 0.14 * cos(fmod(angle + 0.4, M_PI / 2)),
             0.14 * sin(fmod(angle + 0.4, M_PI / 2)));
    case_run(scratch, text, "");
    assert_close(case_figure(scratch, "boundaries.inner.heat_flow_W") +
                     case_figure(scratch, "boundaries.outer.heat_flow_W"),
                 1, 1e-6);
    return case_figure(scratch, "probes.p.temperature_K") - 300;
}

/* Turned by four elements, the source's plume crosses the pair on its way to the probe. */
static void heat_crosses_a_turned_periodic_pair(void **state) {
    write_sector(*state);
    const double within = warmth_behind(*state, 0.55);
    assert_at_least(within, 1);
    assert_close(warmth_behind(*state, 0.55 + M_PI / 4) / within, 1, 0.005);
}

static void warnings_tell_wrong_from_right(void **state) {
    Scratch *const scratch = *state;
    case_run(scratch, DUCT HOT STEADY, "--set 'mesh.box=3000 50 100 mm'");
    assert_null(strstr(scratch->err, "arning"));
    case_run(scratch, DUCT HOT STEADY, "--set 'flow.wall_offset=0.4 mm'");
    assert_contains(scratch->err, "flow.wall_offset is only");
    case_run(scratch, DUCT HOT STEADY, "--set 'flow.wall_offset=20 mm'");
    assert_contains(scratch->err, "Lower flow.wall_offset");
    assert_exits(scratch, "drybem check a.ini --set flow.turbulence=vreman", 2);
    assert_contains(scratch->err, "turbulence: flow.turbulence = vreman follows");
    assert_exits(scratch,
                 "drybem check a.ini --set flow.turbulence=none "
                 "--set boundary.xmin.turbulence_intensity=0.2",
                 0);
    assert_contains(scratch->err, "turbulence_intensity has no effect");
}

static void threads_restarts_and_saved_flows_change_no_bit(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", DUCT HOT IN_TIME "[output]\ncheckpoint_interval = 20 ms\n");
    assert_exits(scratch,
                 "same() { for d in $1 $2; do grep -e k_m2_s2 -e stress_Pa -e '\"heat_flow_W' "
                 "$d/summary.json >$d.txt || exit 1; done; cmp $1.txt $2.txt; }; "
                 "t='--set flow.unsteady=yes --set run.end_time'; "
                 "drybem run a.ini -o whole --threads 1 $t=40ms && "
                 "drybem run a.ini -o parts --threads 2 $t=20ms && "
                 "drybem run a.ini -o parts --resume $t=40ms && same whole parts && "
                 "t='--flow-cache cache --set run.end_time=20ms'; "
                 "drybem run a.ini -o first --threads 2 $t && drybem run a.ini -o again $t && "
                 "drybem run a.ini -o alone --threads 1 --set run.end_time=20ms && "
                 "same first again && same first alone && "
                 "grep '\"reused\": true' again/summary.json && "
                 "drybem run a.ini -o out $t --set boundary.xmin.turbulence_intensity=0.1 && "
                 "grep '\"reused\": false' out/summary.json && grep omega_1_s out/*/gas*.vtu "
                 "out/gas*.vtu | grep -q .",
                 0);
}

static void other_methods_are_refused(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", DUCT HOT IN_TIME);
    assert_exits(
        scratch,
        "for s in flow.method=vorticity run.transport=least_squares flow.model=developed; "
        "do drybem check a.ini --set $s 2>err; [ $? = 2 ] && grep turbulence err || exit 1; "
        "done; drybem check a.ini 2>err && ! grep laminar err",
        0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(the_channel_has_the_simulated_bulk_speed),
        SCRATCH_TEST(a_run_in_time_ends_at_the_steady_state),
        SCRATCH_TEST(thin_elements_on_a_wall_start_no_wave),
        SCRATCH_TEST(gas_of_varying_density_keeps_its_mass_and_heat),
        SCRATCH_TEST(a_walls_coefficient_adds_its_resistance),
        SCRATCH_TEST(the_time_mean_of_a_steady_flow_is_that_flow),
        SCRATCH_TEST(steps_that_hold_the_turbulence_back_are_counted),
        SCRATCH_TEST(an_element_across_the_buffer_layer_is_warned_of),
        SCRATCH_TEST(heat_crosses_a_turned_periodic_pair),
        SCRATCH_TEST(warnings_tell_wrong_from_right),
        SCRATCH_TEST(threads_restarts_and_saved_flows_change_no_bit),
        SCRATCH_TEST(other_methods_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
