/* drybem run and compare under mpirun, against the same case on one rank. */
#include "app/commands/table.h"
#include "app/commands/task_folder.h"
#include "app/engine/engine.h"
#include "app/text/text.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

/* On this machine alone. Open MPI does not free all that it allocates. */
#define MPIRUN                                                                                     \
    "OMP_NUM_THREADS=1 ASAN_OPTIONS=detect_leaks=0 timeout 300 mpirun --allow-run-as-root "        \
    "--host localhost:5 --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 "               \
    "--mca plm isolated --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo "

#define DROPS                                                                                      \
    "[gas]\ntemperature = 150 degC\nhumidity = 0.01 kg/kg\n[material water]\nmodel = water\n"
#define FULL_RUN                                                                                   \
    "[flow]\npressure_tolerance = 1e-10\n[run]\ncoupling = full\ngravity = 0 0 9.81 m/s2\n"        \
    "time_step = 2 ms\nend_time = 24 ms\n[output]\nsnapshot_times = 5 13 ms\n"

/* The nozzle is on an edge of four elements, and its drops cross several in a step. */
static const char duct[] =
    "[mesh]\nbox = 20 20 40 mm\ncells = 4 4 4\n" DROPS
    "[boundary zmin]\ntype = inlet\nvelocity = 0.2 m/s\n[boundary zmax]\ntype = outlet\n"
    "[boundary default]\ntemperature = 140 degC\nparticles = stick\n"
    "[injector nozzle]\ntype = solid_cone\nposition = 10 10 10 mm\ndirection = 0 0 1\n"
    "half_angle = 30 deg\nspeed = 8 m/s\nmass_flow = 3 g/h\nparcels_per_second = 20000\n"
    "duration = 14 ms\ndistribution = rosin_rammler\nbasis = mass\ndiameter = 16 um\nspread = 4\n"
    "temperature = 20 degC\n"
    "[injector mist]\ntype = boundary\nboundary = zmin\nplacement = flux\ncount = 50\n"
    "diameter = 12 um\ntemperature = 20 degC\n"
    "[source heater]\nposition = 5 5 20 mm\nheat = 5 mW\n[probe middle]\nposition = 10 10 20 mm\n"
    "[plane cut]\nposition = 10 10 13 mm\nnormal = 0 0 1\nradius = 8 mm\nrings = 2\n" FULL_RUN
    "average_start = 10 ms\ncheckpoint_interval = 4 ms\n";

static Scratch *with_ranks(void **state) {
    if (!engine_is_built_in()) {
        skip();
    }
    return *state;
}

/* Runs a case into the folder `out`. The caller releases the summary. */
static json_t *run_on(Scratch *scratch, int ranks, const char *arguments) {
    char *const command = text_format(MPIRUN "-n %d drybem run %s -q -o out", ranks, arguments);
    assert_exits(scratch, command, 0);
    free(command);
    json_t *const summary = scratch_json(scratch, "out/summary.json");
    assert_close(table_figure(summary, "ranks"), ranks, 0);
    assert_close(table_figure(summary, "particles.lost"), 0, 0);
    return summary;
}

static void assert_agrees(const json_t *summary, const json_t *reference, const char *path,
                          double tolerance) {
    const double expected = table_figure(reference, path);
    if (!(fabs(table_figure(summary, path) - expected) <= tolerance * fabs(expected))) {
        fail_msg("%s is %.12g, not %.12g", path, table_figure(summary, path), expected);
    }
}

static void assert_same_drying(const json_t *summary, const json_t *reference) {
    static const char *const paths[] = {
        "particles.injected",         "particles.dried",
        "particles.airborne",         "drying_time_s.mean",
        "drying_time_s.mean_by_mass", "drying_time_s.std",
        "balance.heat_exchanged_J",   "particle_water_kg.evaporated"};
    assert_at_least(table_figure(reference, "particles.dried"), 30);
    for (size_t p = 0; p < sizeof paths / sizeof paths[0]; p++) {
        assert_agrees(summary, reference, paths[p], 1e-6);
    }
    assert_at_most(table_figure(summary, "balance.energy_error"), 1e-10);
    assert_at_most(table_figure(summary, "balance.water_error"), 1e-10);
    assert_at_most(table_figure(summary, "balance.momentum_error"), 1e-10);
}

static void assert_same_duct(const json_t *summary, const json_t *reference) {
    assert_same_drying(summary, reference);
    assert_agrees(summary, reference, "probes.middle.temperature_K", 1e-7);
    assert_agrees(summary, reference, "boundaries.zmax.volume_flow_m3_s", 1e-6);
    assert_agrees(summary, reference, "product.planes.cut.parcels", 0);
    assert_agrees(summary, reference, "product.planes.cut.mass_kg", 1e-6);
}

static void tasks_without_petsc_need_a_folder_each(void **state) {
    Scratch *const scratch = *state;
    if (engine_is_built_in()) {
        skip();
    }
    scratch_write(scratch, "duct.ini", duct);
    assert_exits(scratch, "SLURM_STEP_NUM_TASKS=2 drybem run duct.ini -q -o own", 0);
    assert_contains(scratch->err, "runs its case alone");
    assert_true(scratch_has(scratch, "own/summary.json"));
    assert_false(scratch_has(scratch, "own/task.lock"));

    FolderClaim claim = {0};
    Error error;
    assert_int_equal(task_folder_claim(scratch_path(scratch, "out").text, 2, &claim, &error),
                     STATUS_OK);
    assert_exits(scratch, "OMPI_COMM_WORLD_SIZE=2 drybem run duct.ini -o out", 2);
    assert_contains(scratch->err, "PETSC=yes");
    assert_exits(scratch, "OMPI_COMM_WORLD_SIZE=2 drybem compare duct.ini -o out", 2);
    assert_false(scratch_has(scratch, "out/case.ini"));
    task_folder_release(&claim);
}

static void a_spray_dries_alike_on_any_number_of_ranks(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "duct.ini", duct);
    json_t *const alone = run_on(scratch, 1, "duct.ini");
    assert_exits(scratch, "cut -d, -f1-4 out/particles.csv > fates.csv", 0);
    for (int ranks = 2; ranks <= 5; ranks += ranks - 1) {
        json_t *const shared = run_on(scratch, ranks, "duct.ini --overwrite");
        assert_same_duct(shared, alone);
        assert_at_least(table_figure(shared, "partition.migrations"), 100);
        assert_at_least(table_figure(shared, "partition.renewals"), ranks == 5);
        assert_exits(scratch, "cut -d, -f1-4 out/particles.csv | cmp - fates.csv", 0);
        json_decref(shared);
    }
    scratch_write(
        scratch, "read.py",
        "import meshio, xml.etree.ElementTree as tree\n"
        "def last(series):\n"
        "    frame = tree.parse(f'out/{series}.pvd').findall('.//DataSet')[-1].get('file')\n"
        "    pieces = tree.parse('out/' + frame).findall('.//Piece')\n"
        "    return [meshio.read('out/vtk/' + piece.get('Source')) for piece in pieces]\n"
        "assert len(last('gas')) == 5 and sum(len(p.cells[0]) for p in last('gas')) == 64\n"
        "ids = sorted(i for piece in last('particles') for i in piece.point_data['id'])\n"
        "assert ids == list(range(330))\n");
    assert_exits(scratch, "/usr/bin/python3 read.py && test -s out/gas_mean.pvtu", 0);

    /* With the sources within reach alone, the near field draws other samples. */
    json_t *const ghosted =
        run_on(scratch, 3, "duct.ini --overwrite --set run.near_field_shared=0");
    assert_at_least(table_figure(ghosted, "partition.steps_beyond_near_field_shared"), 10);
    assert_agrees(ghosted, alone, "particle_water_kg.evaporated", 1e-3);
    assert_agrees(ghosted, alone, "resolution.near_field_share", 0.01);
    assert_false(scratch_has(scratch, "out/vtk/gas_000000.4.vtu"));
    json_decref(ghosted);
    json_decref(alone);
}

static void so_does_a_cloud_in_a_gmsh_mesh(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "pipe.ini",
                  "[mesh]\nfile = pipe.msh\nunit = mm\n" DROPS
                  "[boundary inlet]\ntype = inlet\nvelocity = 0.15 m/s\n"
                  "[boundary outlet]\ntype = outlet\n[boundary wall]\ntype = wall\n"
                  "[injector cloud]\ntype = boundary\nboundary = inlet\ncount = 200\nweight = 5\n"
                  "velocity = 0 0 3 m/s\ndiameter = 12 um\ntemperature = 20 degC\n" FULL_RUN);
    assert_exits(scratch, "cp \"$ROOT/meshes/pipe.msh\" .", 0);
    json_t *const alone = run_on(scratch, 1, "pipe.ini");
    json_t *const shared = run_on(scratch, 3, "pipe.ini --overwrite");
    assert_same_drying(shared, alone);
    json_decref(alone);
    json_decref(shared);
}

/* Parcels read the eddies through their windows. */
static void so_do_drops_that_break_in_turbulence(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "duct.ini", duct);
    static const char options[] =
        "duct.ini --overwrite --set flow.turbulence=vreman --set run.end_time=6ms --set "
        "output.average_start=2ms --set output.snapshot_times=2ms --set plane.cut.thickness=4mm "
        "--set breakup.drops=tab --set injector.nozzle.speed=120m/s --set "
        "injector.nozzle.diameter=80um";
    json_t *const alone = run_on(scratch, 1, options);
    json_t *const shared = run_on(scratch, 2, options);
    assert_agrees(shared, alone, "particle_water_kg.evaporated", 1e-6);
    assert_agrees(shared, alone, "product.airborne.d32_m", 1e-6);
    json_decref(alone);
    json_decref(shared);
}

/* In each step they pass 30 elements by their corners, and more than twice round the box. */
static void no_parcel_is_lost_at_a_corner(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "corners.ini",
                  "[mesh]\nbox = 12 12 12 mm\ncells = 12 12 12\n" DROPS
                  "[boundary default]\ntype = periodic\n"
                  "[injector diagonal]\ntype = point\nposition = 6 6 6 mm\ncount = 2\n"
                  "velocity = 3 3 3 m/s\ndiameter = 1 mm\ntemperature = 20 degC\n"
                  "[injector edge]\ntype = point\nposition = 6 6 0 mm\ncount = 1\n"
                  "velocity = 0 -3 3 m/s\ndiameter = 1 mm\ntemperature = 20 degC\n"
                  "[run]\ncoupling = one-way\ngravity = 0 0 0 m/s2\ntime_step = 10 ms\n"
                  "end_time = 50 ms\n");
    assert_exits(scratch, "drybem run corners.ini -q -o serial", 0);
    json_t *const shared = run_on(scratch, 5, "corners.ini");
    assert_close(table_figure(shared, "particles.airborne"), 3, 0);
    assert_at_least(table_figure(shared, "partition.repeated_moves"), 1);
    assert_exits(scratch, "cmp serial/particles.csv out/particles.csv", 0);
    json_decref(shared);
}

/* Scopes and cells are wide, so that many pairs span ranks. */
static void drops_collide_across_ranks(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "box.ini",
                  "[mesh]\nbox = 10 10 10 mm\ncells = 3 3 3\n" DROPS
                  "[boundary default]\ntype = periodic\n"
                  "[injector left]\ntype = volume\ncount = 200\nweight = 10\n"
                  "velocity = 1 0 0 m/s\ndiameter = 200 um\ntemperature = 20 degC\n"
                  "[injector right]\ntype = volume\ncount = 200\nweight = 10\n"
                  "velocity = -1 0 0 m/s\ndiameter = 200 um\ntemperature = 20 degC\n"
                  "[collisions]\ndetection = dsmc\noutcomes = bounce\n"
                  "[run]\ncoupling = one-way\ngravity = 0 0 0 m/s2\ntime_step = 1 ms\n"
                  "end_time = 60 ms\n");
    static const char *const schemes[] = {
        "box.ini --overwrite --set collisions.scope_limit=4mm",
        "box.ini --overwrite --set collisions.detection=orourke --set collisions.cell_size=2.5mm"};
    for (int s = 0; s < 2; s++) {
        json_t *const alone = run_on(scratch, 1, schemes[s]);
        json_t *const shared = run_on(scratch, 3, schemes[s]);
        assert_at_least(table_figure(alone, "collisions.bouncing"), 2000);
        assert_agrees(shared, alone, "collisions.bouncing", 0.06);
        assert_at_most(table_figure(shared, "balance.water_error"), 1e-10);
        json_decref(alone);
        json_decref(shared);
    }
}

/* For so short a time the spheres' paths have not yet parted. */
static void wet_spheres_keep_their_contacts_and_bridges(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(
        scratch, "bed.ini",
        "[mesh]\nbox = 48 24 20 mm\ncells = 4 2 2\n" DROPS
        "[boundary xmin]\ntype = periodic\npartner = xmax\n"
        "[boundary xmax]\ntype = periodic\npartner = xmin\n[boundary default]\ntype = wall\n"
        "[material beads]\nmodel = inert\ndensity = 200 kg/m3\n"
        "heat_capacity = 1500 J/kg/K\n"
        "[injector bed]\ntype = volume\nmaterial = beads\ncount = 120\ndiameter = 4 mm\n"
        "temperature = 20 degC\nvelocity = 0.3 0 0 m/s\n"
        "[injector spray]\ntype = solid_cone\nmaterial = water\nposition = 24 23 10 mm\n"
        "direction = 0 -1 0\nhalf_angle = 40 deg\nspeed = 2 m/s\nmass_flow = 1 g/s\n"
        "parcels_per_second = 4000\ndiameter = 300 um\ntemperature = 20 degC\n"
        "[contact]\nstiffness = 50 N/m\nrestitution = 0.6\nwet_restitution = 0.3\n"
        "friction = 0.5\n"
        "[run]\ngravity = 0 -9.81 0 m/s2\ntime_step = 5 ms\nend_time = 70 ms\n"
        "stop = time\n[output]\ncheckpoint_interval = 1 s\n");
    json_t *const alone = run_on(scratch, 1, "bed.ini");
    json_t *const begun = run_on(scratch, 3, "bed.ini --overwrite --set run.end_time=55ms");
    json_t *const shared = run_on(scratch, 2, "bed.ini --resume");
    assert_at_least(table_figure(begun, "contact.bridges"), 30);
    assert_agrees(shared, alone, "contact.captured_parcels", 0);
    assert_agrees(shared, alone, "contact.bridges", 0.03);
    assert_agrees(shared, alone, "contact.coating_std_kg", 0.01);
    assert_agrees(shared, alone, "contact.rms_speed_m_s", 0.01);
    assert_at_most(table_figure(shared, "balance.water_error"), 1e-10);
    json_decref(alone);
    json_decref(begun);
    json_decref(shared);
}

/* Rank 1 of 3 waits at a pipe, in the place of its piece of the frame at 14 ms. */
#define HELD_AT_A_FRAME(action)                                                                    \
    "rm -rf out && mkdir -p out/vtk && mkfifo out/vtk/gas_000002.1.vtu && { " MPIRUN               \
    "-n 3 sh -c 'echo $$ > pid.$OMPI_COMM_WORLD_RANK; exec drybem run duct.ini -q -o out' & } && " \
    "while [ ! -s out/vtk/gas_000002.0.vtu ] && kill -0 $!; do sleep 0.05; done; " action          \
    "; wait $!; status=$?; rm out/vtk/gas_000002.1.vtu; exit $status"

static void a_stopped_run_resumes_on_other_ranks(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "duct.ini", duct);
    json_t *const whole = run_on(scratch, 1, "duct.ini");

    assert_exits(scratch, HELD_AT_A_FRAME("kill -9 $(cat pid.1)"), 128 + 9);
    assert_false(scratch_has(scratch, "out/summary.json"));
    json_t *resumed = run_on(scratch, 2, "duct.ini --resume");
    assert_close(table_figure(resumed, "resumed_from_s"), 0.012, 1e-9);
    assert_same_duct(resumed, whole);
    json_decref(resumed);

    assert_exits(scratch,
                 HELD_AT_A_FRAME("kill -TERM $(cat pid.2); cat out/vtk/gas_000002.1.vtu > piece"),
                 1);
    assert_contains(scratch->err, "stopped by SIGTERM");
    assert_exits(scratch, "grep -q interrupted out/summary.json", 0);
    /* Without mpirun for two steps, and from there on ranks again. */
    assert_exits(scratch, "drybem run duct.ini -q -o out --resume --set run.end_time=20ms", 0);
    resumed = run_on(scratch, 3, "duct.ini --resume");
    assert_close(table_figure(resumed, "resumed_from_s"), 0.02, 1e-9);
    assert_same_duct(resumed, whole);
    json_decref(resumed);
    json_decref(whole);
}

#define FROZEN                                                                                     \
    "[mesh]\nbox = 20 20 60 mm\ncells = 3 3 6\n" DROPS                                             \
    "[boundary zmin]\ntype = inlet\nvelocity = 0.05 m/s\n[boundary zmax]\ntype = outlet\n"         \
    "[boundary default]\ntype = wall\n"                                                            \
    "[injector mist]\ntype = boundary\nboundary = zmin\ncount = 5\ndiameter = 50 um\n"             \
    "temperature = 20 degC\n[output]\ncheckpoint_interval = 2 ms\n"                                \
    "[run]\ntransport = condensed\ntime_step = 2 ms\nend_time = 4 ms\nstop = time\n"

static void assert_method(const json_t *summary, const char *method) {
    assert_string_equal(
        json_string_value(json_object_get(json_object_get(summary, "flow"), "method")), method);
}

static json_t *run_plainly(Scratch *scratch, const char *arguments) {
    char *const command = text_format("drybem run %s -q -o out", arguments);
    assert_exits(scratch, command, 0);
    free(command);
    return scratch_json(scratch, "out/summary.json");
}

static void a_frozen_flow_resumes_with_its_own_method(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "frozen.ini", FROZEN);
    json_t *begun = run_on(scratch, 2, "frozen.ini");
    json_t *resumed = run_plainly(scratch, "frozen.ini --resume --set run.end_time=6ms");
    assert_method(resumed, "projection");
    assert_agrees(resumed, begun, "flow.roughness", 0);
    json_decref(begun);
    json_decref(resumed);

    begun = run_plainly(scratch, "frozen.ini --overwrite");
    resumed = run_on(scratch, 2, "frozen.ini --resume --set run.end_time=6ms");
    assert_method(begun, "vorticity");
    assert_method(resumed, "vorticity");
    assert_agrees(resumed, begun, "flow.curl_defect", 0);
    json_decref(begun);
    json_decref(resumed);
}

static void a_stated_flow_tolerance_holds(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "frozen.ini", FROZEN "[flow]\npressure_tolerance = 1e-10\n");
    json_t *const tight = run_on(scratch, 1, "frozen.ini");
    assert_at_most(table_figure(tight, "flow.residual"), 1e-9);
    assert_exits(scratch, "grep -q '^tolerance = 1e-0*9' out/case.ini", 0);
    json_t *const stated = run_on(scratch, 1, "frozen.ini --overwrite --set flow.tolerance=1e-6");
    assert_at_least(table_figure(stated, "flow.residual"), 1e-8);
    json_decref(tight);
    json_decref(stated);
}

/* OpenMP tells the size of each team of more than one. */
#define SHOWING_TEAMS                                                                              \
    MPIRUN "-n 3 env -u OMP_NUM_THREADS OMP_DISPLAY_AFFINITY=true 'OMP_AFFINITY_FORMAT=team %N' "  \
           "OMP_WAIT_POLICY=passive drybem run frozen.ini -q -o out --overwrite "                  \
           "--set flow.unsteady=yes"

static void ranks_divide_the_cores(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "frozen.ini", FROZEN);
    assert_exits(scratch,
                 SHOWING_TEAMS " > told 2>&1 && awk -v cores=$(env -u OMP_NUM_THREADS nproc) "
                               "'$1 == \"team\" && $2 > 1 && 3 * $2 > cores { exit 1 }' told",
                 0);
    assert_exits(scratch, SHOWING_TEAMS " --threads 2 > told 2>&1 && grep -q 'team 2' told", 0);
}

static void a_failure_of_one_rank_ends_all_with_one_message(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "duct.ini", duct);
    assert_exits(scratch,
                 "mkdir -p out/vtk/gas_000001.1.vtu && " MPIRUN
                 "-n 2 drybem run duct.ini -q -o out 2> told",
                 1);
    assert_exits(scratch,
                 "[ $(grep -c '^drybem: ' told) = 1 ] && grep -q 'cannot write.*1.1.vtu' told && "
                 "grep -q failed out/summary.json && rmdir out/vtk/gas_000001.1.vtu",
                 0);
    json_t *const resumed = run_on(scratch, 1, "duct.ini --resume --set run.end_time=6ms");
    assert_close(table_figure(resumed, "resumed_from_s"), 0.004, 1e-9);
    json_decref(resumed);

    assert_exits(scratch, MPIRUN "-n 2 drybem run \"$ROOT/cases/lab_dryer.ini\" -q -o steady", 2);
    assert_contains(scratch->err, "run.steady = no");
    assert_exits(scratch,
                 MPIRUN
                 "-n 2 sh -c 'drybem run duct.ini -q -o each --set run.seed=$OMPI_COMM_WORLD_RANK'",
                 2);
    assert_contains(scratch->err, "different cases");
    assert_exits(scratch,
                 "cp -r \"$ROOT/tests/release/0.2.0/resume\" old && " MPIRUN
                 "-n 2 drybem run old/late_spray.ini -q -o old --resume",
                 2);
    assert_contains(scratch->err, "resume it without mpirun");
}

static void the_memory_is_that_of_a_rank(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "duct.ini", duct);
#define LARGE                                                                                      \
    " drybem run duct.ini -o out --set 'mesh.cells=20 20 20' --set 'probe.middle.position=0 0 1 "  \
    "m'"
    /* The probe is outside the mesh, which is found only if the mesh is built. */
    assert_exits(scratch, "DRYBEM_MEMORY_GB=0.3 " MPIRUN "-n 2" LARGE, 2);
    assert_contains(scratch->err, "each of the 2 ranks needs");
    assert_exits(scratch, "DRYBEM_MEMORY_GB=0.3 " MPIRUN "-n 4" LARGE, 2);
    assert_contains(scratch->err, "outside the mesh");
}

static void a_comparison_is_written_once(void **state) {
    Scratch *const scratch = with_ranks(state);
    scratch_write(scratch, "duct.ini", duct);
    assert_exits(scratch,
                 MPIRUN "-n 2 drybem compare duct.ini -q --set run.end_time=14ms > table && "
                        "[ $(grep -c 'Results are in results/duct;' table) = 1 ] && "
                        "[ $(ls results | wc -l) = 1 ] && test -s results/duct/report.html",
                 0);
    json_t *const comparison = scratch_json(scratch, "results/duct/comparison.json");
    assert_at_least(table_figure(comparison, "full.particles.dried"), 1);
    assert_at_least(table_figure(comparison, "one_way.particles.dried"),
                    table_figure(comparison, "two_way.particles.dried") + 1);
    json_decref(comparison);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(tasks_without_petsc_need_a_folder_each),
        SCRATCH_TEST(a_spray_dries_alike_on_any_number_of_ranks),
        SCRATCH_TEST(so_does_a_cloud_in_a_gmsh_mesh),
        SCRATCH_TEST(so_do_drops_that_break_in_turbulence),
        SCRATCH_TEST(no_parcel_is_lost_at_a_corner),
        SCRATCH_TEST(drops_collide_across_ranks),
        SCRATCH_TEST(wet_spheres_keep_their_contacts_and_bridges),
        SCRATCH_TEST(a_stopped_run_resumes_on_other_ranks),
        SCRATCH_TEST(a_frozen_flow_resumes_with_its_own_method),
        SCRATCH_TEST(a_stated_flow_tolerance_holds),
        SCRATCH_TEST(ranks_divide_the_cores),
        SCRATCH_TEST(a_failure_of_one_rank_ends_all_with_one_message),
        SCRATCH_TEST(the_memory_is_that_of_a_rank),
        SCRATCH_TEST(a_comparison_is_written_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
