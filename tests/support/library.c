#include "tests/support/library.h"

void library_expect(DrybemStatus status, DrybemStatus expected, const DrybemError *error,
                    const char *words, const char *file, int line) {
    if (status != expected) {
        print_error("status %d, expected %d: %s\n", status, expected, error->message);
        _fail(file, line);
    }
    scratch_expect_words(error->message, words, file, line);
}

DrybemCase *library_load(const Scratch *scratch, const char *text) {
    DrybemError error;
    DrybemCase *loaded = NULL;
    scratch_write(scratch, "case.ini", text);
    assert_done(drybem_case_load(scratch_path(scratch, "case.ini").text, &loaded, &error));
    return loaded;
}

DrybemSimulation *library_run(const DrybemCase *loaded) {
    DrybemError error;
    DrybemSimulation *simulation = NULL;
    assert_done(drybem_simulation_create(loaded, &simulation, &error));
    while (!drybem_simulation_is_finished(simulation)) {
        assert_done(drybem_simulation_step(simulation, &error));
    }
    return simulation;
}

double library_result(DrybemSimulation *simulation, const char *name) {
    DrybemError error;
    double value = 0;
    assert_done(drybem_simulation_result(simulation, name, &value, &error));
    return value;
}

double library_read(const DrybemParticle *particle, const char *name) {
    DrybemError error;
    double value = 0;
    assert_done(drybem_particle_read(particle, name, &value, &error));
    return value;
}
