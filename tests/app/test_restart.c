/* Checkpoints and --resume, through the command. */
#include "app/commands/table.h"
#include "app/text/text.h"
#include "base/memory.h"
#include "tests/support/check.h"
#include "tests/support/sample_cases.h"
#include "tests/support/scratch.h"

/* 2.5 parcels in each step, which dry, collide and leave within the 20 steps. */
#define SPRAY                                                                                      \
    SAMPLE_MESH SAMPLE_GAS SAMPLE_DUCT SAMPLE_MATERIAL                                             \
        "[material water]\nmodel = water\n"                                                        \
        "[injector main]\ntype = solid_cone\nmaterial = porous\nposition = 7 9 52 mm\n"            \
        "direction = 0 0 1\nhalf_angle = 30 deg\nspeed = 2 m/s\nmass_flow = 2e-6 kg/s\n"           \
        "parcels_per_second = 625\ndiameter = 40 um\ndistribution = log_normal\nbasis = mass\n"    \
        "geometric_deviation = 1.4\ntemperature = 20 degC\n"                                       \
        "[injector mist]\ntype = volume\nmaterial = water\ncount = 30\nweight = 2000\n"            \
        "diameter = 30 um\ntemperature = 20 degC\n"                                                \
        "[injector leaving]\ntype = point\nmaterial = porous\nposition = 3 3 59.9 mm\ncount = "    \
        "12\n"                                                                                     \
        "velocity = 0 0 1 m/s\ndiameter = 40 um\ntemperature = 20 degC\n"                          \
        "[plane near]\nposition = 7 9 54 mm\nnormal = 0 0 1\nradius = 5 mm\nrings = 3\n"           \
        "[probe p]\nposition = 7 9 55 mm\n"                                                        \
        "[run]\ntime_step = 4 ms\nend_time = 80 ms\nstop = time\n"                                 \
        "[output]\nsnapshot_times = 10 26 30 70 ms\n"

#define RUN "drybem run a.ini -q --threads 1 "
#define EVERY_SEVENTH "--set output.checkpoint_interval=28ms "
#define ONLY_SEVEN "--set run.end_time=28ms "

static double figure_of(const Scratch *scratch, const char *file, const char *name) {
    json_t *const summary = scratch_json(scratch, file);
    const double figure = table_figure(summary, name);
    json_decref(summary);
    return figure;
}

/* Gives the time from which the second was resumed. The report and the case as run hold timings
 * and options, so the report's plots stand in for them. */
static double assert_same_results(Scratch *scratch, const char *whole, const char *resumed) {
    char line[512];
    snprintf(line, sizeof line,
             "test -s %s/report.html && diff -r -x summary.json -x report.html -x case.ini -x "
             "'*checkpoint*' -x flow-cache %s %s",
             resumed, whole, resumed);
    assert_exits(scratch, line, 0);
    json_t *summaries[2];
    for (int s = 0; s < 2; s++) {
        snprintf(line, sizeof line, "%s/summary.json", s == 0 ? whole : resumed);
        summaries[s] = scratch_json(scratch, line);
        assert_int_equal(json_object_del(summaries[s], "timing_s"), 0);
    }
    const double from = table_figure(summaries[1], "resumed_from_s");
    json_object_del(summaries[1], "resumed_from_s");
    assert_true(json_equal(summaries[0], summaries[1]));
    json_decref(summaries[0]);
    json_decref(summaries[1]);
    return from;
}

static void twenty_steps_equal_seven_and_thirteen(void **state) {
    Scratch *const scratch = *state;
    static const struct {
        const char *sections, *options;
        const char *witness; /* grows in both parts of the run */
    } variants[] = {
        {"[collisions]\ndetection = orourke\noutcomes = agglomeration\ncell_size = 3 mm\n", "",
         "collisions.events"},
        {"[collisions]\ndetection = dsmc\noutcomes = liquid\nscope_limit = 3 mm\n",
         "--set run.point_sources=hybrid --set output.field_interval=12ms", "collisions.events"},
        {"[breakup]\ndrops = tab\n",
         "--set injector.main.material=water --set injector.main.speed=120m/s --set "
         "injector.main.diameter=300um --set run.drag=beetstra",
         "breakup.drop_events"},
        {"[breakup]\nagglomerates = gtab\nrms_velocity = 2.4 m/s\ndissipation_rate = 8640 "
         "m2/s3\nsurface_energy = 0.05 J/m2\nsolids_viscosity = 0.1 Pa s\n[material dust]\nmodel = "
         "inert\ndensity = 2000 kg/m3\nheat_capacity = 800 J/kg/K\n",
         "--set injector.main.material=dust --set injector.main.diameter=300um --set "
         "injector.main.primary_diameter=20um",
         "particles.children"},
        {"", "--set injector.main.mass_flow=2e-4kg/s --set injector.mist.weight=2e5",
         "stiff_steps"},
        {"[source s]\nposition = 7 9 30 mm\nheat = 0.01 W\n",
         "--set flow.model=solve --set flow.unsteady=yes --set flow.mass_tolerance=0.9 --set "
         "run.point_sources=subtracted",
         "flow.sweeps"},
    };
    for (int v = 0; v < COUNT_OF(variants); v++) {
        char *const text = text_format("%s%s", SPRAY, variants[v].sections);
        scratch_write(scratch, "a.ini", text);
        free(text);
        char *const start =
            text_format("rm -rf whole parts && " RUN "%s -o whole && " RUN EVERY_SEVENTH ONLY_SEVEN
                        "%s -o parts",
                        variants[v].options, variants[v].options);
        assert_exits(scratch, start, 0);
        free(start);
        const double early = figure_of(scratch, "parts/summary.json", variants[v].witness);
        char *const rest = text_format(RUN "%s -o parts --resume", variants[v].options);
        assert_exits(scratch, rest, 0);
        free(rest);
        assert_close(assert_same_results(scratch, "whole", "parts"), 0.028, 1e-15);
        const double late = figure_of(scratch, "parts/summary.json", variants[v].witness);
        if (!(early > 0 && late > early)) {
            fail_msg("variant %d: %s went from %g to %g", v, variants[v].witness, early, late);
        }
    }
}

/* The run cannot pass its third frame until the signal has been sent, since that file is a pipe. */
static void signal_in_mid_run(Scratch *scratch, const char *command, const char *folder,
                              const char *name, int status) {
    char *const line = text_format(
        "mkdir -p %s/vtk && pipe=%s/vtk/gas_000002.vtu && mkfifo $pipe && { %s & } && child=$! && "
        "for i in $(seq 6000); do test -e %s/vtk/particles_000001.vtu && break; sleep 0.01; done; "
        "kill -%s $child; exec 3<>$pipe; wait $child; status=$?; rm $pipe; exit $status",
        folder, folder, command, folder, name);
    assert_exits(scratch, line, status);
    free(line);
}

#define COLLIDING                                                                                  \
    SPRAY "field_interval = 24 ms\n[collisions]\ndetection = dsmc\noutcomes = "                    \
          "agglomeration\nscope_limit = 3 mm\n"

static void a_killed_or_stopped_run_goes_on_to_the_same_results(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", COLLIDING);
    assert_exits(scratch, RUN "-o whole && ! ls whole/checkpoint*", 0);
    signal_in_mid_run(scratch, RUN "--set output.checkpoint_interval=4ms -o killed", "killed",
                      "KILL", 128 + 9);
    assert_exits(scratch, RUN "-o killed", 2);
    assert_contains(scratch->err, "--resume");
    assert_exits(scratch, RUN "-o killed --resume", 0);
    assert_between(assert_same_results(scratch, "whole", "killed"), 0.023, 0.049);

    signal_in_mid_run(scratch, RUN "-o stopped", "stopped", "TERM", 1);
    assert_contains(scratch->err, "stopped by SIGTERM");
    assert_exits(scratch,
                 "grep -q '\"status\": \"interrupted\"' stopped/summary.json && grep -q 'was "
                 "interrupted' stopped/report.html",
                 0);
    const double reached = figure_of(scratch, "stopped/summary.json", "time_s");
    /* A frame that went into the pipe is lost. */
    assert_exits(scratch, "cp whole/vtk/gas_000002.vtu stopped/vtk && " RUN "-o stopped --resume",
                 0);
    assert_true(assert_same_results(scratch, "whole", "stopped") == reached);
}

static void a_comparison_resumes_and_a_sweep_just_stops(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", COLLIDING);
    assert_exits(scratch, "drybem compare a.ini -q --threads 1 -o whole", 0);
    signal_in_mid_run(scratch, "drybem compare a.ini -q --threads 1 -o c", "c/two-way", "INT", 1);
    assert_exits(scratch,
                 "cp whole/two-way/vtk/gas_000002.vtu c/two-way/vtk && drybem compare a.ini -q "
                 "--threads 1 -o c --resume && cmp whole/comparison.json c/comparison.json && diff "
                 "-r whole/plots c/plots",
                 0);
    assert_true(assert_same_results(scratch, "whole/two-way", "c/two-way") > 0);
    signal_in_mid_run(scratch,
                      "drybem converge a.ini -q --threads 1 -o s --set 'mesh.cells=4 4 6' --set "
                      "output.field_interval=8ms",
                      "s/level-1/seed-1", "TERM", 128 + 15);
}

static void a_damaged_checkpoint_gives_way_to_the_one_before(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", COLLIDING);
    assert_exits(scratch, RUN EVERY_SEVENTH "-o whole", 0);
    static const char *const damages[] = {
        "truncate -s -1 r/checkpoint.bin",
        "printf '\\252' | dd of=r/checkpoint.bin bs=1 seek=20 conv=notrunc",
    };
    for (int d = 0; d < COUNT_OF(damages); d++) {
        char *const line =
            text_format("rm -rf r && cp -r whole r && %s && " RUN "-o r --resume", damages[d]);
        assert_exits(scratch, line, 0);
        free(line);
        assert_contains(scratch->err, "checkpoint.bin is damaged");
        assert_close(assert_same_results(scratch, "whole", "r"), 0.056, 1e-15);
    }
    assert_exits(scratch, "truncate -s 99 r/checkpoint* && " RUN "-o r --resume --set run.seed=5",
                 2);
    assert_contains(scratch->err, "finished results of another case");
    assert_exits(scratch,
                 "grep -q '^near_field = .*default' r/case.ini && "
                 "sed -i '1s/version [0-9.]*/version 0.0.1/; /^near_field = /d' r/case.ini",
                 0);
    assert_exits(scratch, RUN "-o r --resume", 0);
    assert_contains(scratch->err, "starts afresh");
    assert_true(isnan(assert_same_results(scratch, "whole", "r")));
}

static void changed_physics_is_refused_and_nothing_is_touched(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", COLLIDING);
    assert_exits(scratch, RUN EVERY_SEVENTH ONLY_SEVEN "--resume && cp -r results/a kept", 0);
    static const char *const rows[][2] = {
        {"gas.temperature=201degC", "gas.temperature has changed from 473.15 to 474.15"},
        {"mesh.cells=2 2 4", "mesh.cells"},
        {"run.seed=2", "run.seed"},
        {"run.time_step=2ms", "run.time_step"},
        {"run.coupling=one-way", "run.coupling"},
        {"run.bound=off", "run.bound"},
        {"boundary.default.temperature=", "boundary.default."},
        {"boundary.xmin.type=wall", "[boundary xmin] has been added"},
        {"injector.main.duration=1s", "injector.main.duration"},
        {"run.end_time=20ms", "run.end_time"},
    };
    for (int r = 0; r < COUNT_OF(rows); r++) {
        char *const line = text_format(RUN "--resume --set '%s'", rows[r][0]);
        assert_exits(scratch, line, 2);
        free(line);
        assert_contains(scratch->err, rows[r][1]);
    }
    assert_exits(scratch,
                 "diff -r kept results/a && echo '# later' >>a.ini && drybem run a.ini --threads 2 "
                 "--resume --set gas.temperature=473.15K --set run.stop=dry --set "
                 "'output.snapshot_times=5 26 50 ms' && test ! -e results/a-2",
                 0);
    json_t *const summary = scratch_json(scratch, "results/a/summary.json");
    for (size_t s = 0; s < 3; s++) {
        const json_t *const snapshot = json_array_get(json_object_get(summary, "snapshots"), s);
        assert_int_equal(isnan(table_figure(snapshot, "mean_particle_temperature_K")) != 0, s == 0);
    }
    json_decref(summary);
    assert_exits(scratch,
                 RUN EVERY_SEVENTH ONLY_SEVEN
                 "--set injector.main.parcels=equal_count -o u && " RUN
                 "--set injector.main.parcels=equal_count -o u --resume",
                 2);
    assert_contains(scratch->err, "run.end_time has changed");
}

static void a_full_disk_leaves_the_last_checkpoint_whole(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", COLLIDING);
    assert_exits(scratch,
                 RUN
                 "-o whole && " RUN EVERY_SEVENTH ONLY_SEVEN
                 "-o r && cp r/checkpoint.bin kept && ulimit -f $(($(wc -c <kept) / 512)) && " RUN
                     EVERY_SEVENTH "-o r --resume",
                 1);
    assert_contains(scratch->err, "cannot write a checkpoint");
    assert_exits(scratch, "cmp kept r/checkpoint.bin && ! ls r/*.tmp && " RUN "-o r --resume", 0);
    assert_close(assert_same_results(scratch, "whole", "r"), 0.028, 1e-15);
}

static void a_pipe_that_is_fed_once_fails_the_checkpoint(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini",
                  SAMPLE_MESH SAMPLE_GAS SAMPLE_MATERIAL SAMPLE_RUN
                  "[injector listed]\ntype = file\nfile = pipe.csv\ntemperature = 20 degC\n");
    assert_exits(scratch,
                 "mkfifo pipe.csv && { timeout 60 cp \"$ROOT/tests/fuzz/seeds/csv/parcels.csv\" "
                 "pipe.csv & } && " RUN "--set output.checkpoint_interval=4ms -o r",
                 1);
    assert_contains(scratch->err, "is a pipe that cannot be read again");
}

static void a_second_signal_ends_the_run_at_once(void **state) {
    Scratch *const scratch = *state;
    scratch_write(scratch, "a.ini", SPRAY);
    assert_exits(scratch,
                 "mkdir -p r/vtk && mkfifo r/vtk/particles_000000.vtu && { " RUN
                 "-o r & } && child=$! && "
                 "for i in $(seq 6000); do test -e r/gas.pvd && break; sleep 0.01; done; kill -INT "
                 "$child; sleep 0.3; kill -0 $child || exit 9; "
                 "kill -TERM $child; sleep 0.3; kill -TERM $child; exec "
                 "3<>r/vtk/particles_000000.vtu; wait $child",
                 128 + 15);
}

/* The figures are those of the uninterrupted run when the file was made. Those up to the checkpoint
 * come from the file; the later ones leave room for other processors and better methods. */
static void the_checkpoint_of_format_1_still_resumes(void **state) {
    Scratch *const scratch = *state;
    assert_exits(scratch,
                 "mkdir r && cp \"$ROOT/tests/fixtures/format_1.bin\" r/checkpoint.bin && "
                 "drybem run \"$ROOT/tests/fixtures/format_1.ini\" --threads 1 -o r --resume && "
                 "test $(grep -c DataSet r/gas.pvd) = 3",
                 0);
    json_t *const summary = scratch_json(scratch, "r/summary.json");
    const json_t *const snapshots = json_object_get(summary, "snapshots");
    assert_close(table_figure(summary, "resumed_from_s"), 0.028, 1e-15);
    assert_close(table_figure(summary, "steps"), 20, 0);
    assert_close(table_figure(summary, "particles.injected"), 56, 0);
    assert_close(table_figure(summary, "drying_time_s.min"), 0.012804136, 1e-9);
    assert_close(table_figure(json_array_get(snapshots, 1), "mean_particle_temperature_K"),
                 345.537523, 1e-6);
    assert_at_least(table_figure(summary, "collisions.events"), 3);
    assert_close(table_figure(summary, "particle_water_kg.injected") / 3.5810999e-8, 1, 1e-6);
    assert_close(table_figure(summary, "particle_water_kg.evaporated") / 1.434e-8, 1, 0.1);
    assert_at_most(table_figure(summary, "balance.energy_error"), 1e-9);
    assert_at_most(table_figure(summary, "balance.water_error"), 1e-9);
    json_decref(summary);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(twenty_steps_equal_seven_and_thirteen),
        SCRATCH_TEST(a_killed_or_stopped_run_goes_on_to_the_same_results),
        SCRATCH_TEST(a_comparison_resumes_and_a_sweep_just_stops),
        SCRATCH_TEST(a_damaged_checkpoint_gives_way_to_the_one_before),
        SCRATCH_TEST(changed_physics_is_refused_and_nothing_is_touched),
        SCRATCH_TEST(a_full_disk_leaves_the_last_checkpoint_whole),
        SCRATCH_TEST(a_pipe_that_is_fed_once_fails_the_checkpoint),
        SCRATCH_TEST(a_second_signal_ends_the_run_at_once),
        SCRATCH_TEST(the_checkpoint_of_format_1_still_resumes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
