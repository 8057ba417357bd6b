/* A continuous feed through the command: its warnings, and the case that it writes. */
#include "tests/support/case_run.h"

#include <string.h>

#define DUCT                                                                                       \
    "[mesh]\nbox = 40 40 300 mm\ncells = 2 2 5\n[gas]\ntemperature = 160 degC\n"                   \
    "[flow]\nmodel = solve\nmethod = projection\n[boundary zmin]\ntype = inlet\nmass_flow = 1.5 "  \
    "kg/h\n"                                                                                       \
    "[boundary zmax]\ntype = outlet\n[boundary default]\n[material water]\nmodel = water\n"        \
    "[injector nozzle]\ntype = solid_cone\nposition = 20 20 30 mm\ndirection = 0 0 1\n"            \
    "half_angle = 25 deg\nspeed = 2 m/s\nmass_flow = 10 g/h\nparcels_per_second = 50\n"            \
    "diameter = 50 um\ntemperature = 25 degC\n"                                                    \
    "[run]\ntransport = condensed\ntime_step = 20 ms\nend_time = 0.8 s\nstop = time\n"

static void few_wet_parcels_dry_too_fast_and_are_warned_of(void **state) {
    Scratch *const scratch = *state;
    case_run(scratch, DUCT, "");
    assert_contains(scratch->err, "wet at one time");
    const double few = case_figure(scratch, "drying_time_s.mean");
    case_run(scratch, DUCT, "--set injector.nozzle.parcels_per_second=2500");
    assert_null(strstr(scratch->err, "wet at one time"));
    assert_at_most(few / case_figure(scratch, "drying_time_s.mean"), 0.9);
    case_run(scratch, DUCT, "--set run.coupling=one-way");
    assert_null(strstr(scratch->err, "wet at one time"));
}

static void a_written_case_follows_another_coupling(void **state) {
    Scratch *const scratch = *state;
    case_run(scratch, DUCT, "--set run.end_time=60ms");
    assert_exits(scratch,
                 "grep '\"transport\": \"condensed\"' out/summary.json && "
                 "drybem run out/case.ini -q --threads 1 -o again --set run.coupling=full && "
                 "drybem run a.ini -q --threads 1 -o full --set run.coupling=full --set "
                 "run.end_time=60ms && "
                 "cmp again/particles.csv full/particles.csv && "
                 "! cmp again/particles.csv out/particles.csv && "
                 "drybem run full/case.ini -q --threads 1 -o back --set run.coupling=two-way && "
                 "cmp back/particles.csv out/particles.csv",
                 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(few_wet_parcels_dry_too_fast_and_are_warned_of),
        SCRATCH_TEST(a_written_case_follows_another_coupling),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
