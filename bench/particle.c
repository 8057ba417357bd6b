/* CPU time of one 1 ms step of the channel's 100 um particle, wet and dry, and of the other
 * materials. Each particle sees a gas state and a slip speed that jump at random from call to call.
 */
#include "bem_particle/particle.h"
#include "app/verify/channel_material.h"
#include "base/random.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum {
    COUNT = 128,
    DRY_STEPS = 200,
    MOST_STEPS = 5000,
    REPEATS = 5
};

static const Material MATERIAL = CHANNEL_MATERIAL;

static const Gas GAS = {
    .temperature = 473.15,
    .pressure = 101325,
    .humidity = 0.02,
    .vapour_concentration = 0.01445578,
    .density = 0.7372448,
    .kinematic_viscosity = 2.9605263e-5,
    .heat_capacity = 1043,
    .conductivity = 0.022764858,
    .vapour_diffusivity = 2.9605263e-5,
};

typedef struct {
    const char *name;
    double jump;           /* K either way; the vapour and the slip jump by as many per cent */
    double reservoir_size; /* m3 of gas for each particle */
    const Material *material;
} Scene;

typedef struct {
    double seconds;
    double steps;
} Tally;

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static Surroundings draw_surroundings(const Scene *scene, RandomStream *stream) {
    double jumps[3];
    for (int index = 0; index < 3; index++) {
        jumps[index] = scene->jump * (2 * random_uniform(stream) - 1);
    }
    return (Surroundings){
        .temperature = GAS.temperature + jumps[0],
        .vapour_concentration = GAS.vapour_concentration * (1 + 0.01 * jumps[1]),
        .slip_speed = 0.15 * (1 + 0.01 * jumps[2]),
        .temperature_response = 1 / (GAS.density * GAS.heat_capacity * scene->reservoir_size),
        .vapour_response = 1 / scene->reservoir_size,
        .duration = 1e-3,
    };
}

static Status timed_step(const Scene *scene, RandomStream *stream, int count,
                         Particle *const particles[], Tally *tally, Error *error) {
    Surroundings surroundings[COUNT];
    Transfer transfers[COUNT];
    for (int index = 0; index < count; index++) {
        surroundings[index] = draw_surroundings(scene, stream);
    }
    const double start = cpu_seconds();
    TRY(particle_advance(scene->material, &GAS, count, particles, surroundings, transfers, error));
    tally->seconds += cpu_seconds() - start;
    tally->steps += count;
    return STATUS_OK;
}

static Status run_life(const Scene *scene, RandomStream *stream, Tally *wet, Tally *dry,
                       Error *error) {
    Particle particles[COUNT];
    Particle *chosen[COUNT];
    for (int index = 0; index < COUNT; index++) {
        TRY(particle_initialise(scene->material, &GAS, 100e-6, 293.15, &particles[index], error));
    }
    for (int step = 0, count = COUNT; step < MOST_STEPS && count > 0; step++) {
        count = 0;
        for (int index = 0; index < COUNT; index++) {
            if (!particle_is_dry(&particles[index])) {
                chosen[count++] = &particles[index];
            }
        }
        TRY(timed_step(scene, stream, count, chosen, wet, error));
    }
    for (int index = 0; index < COUNT; index++) {
        chosen[index] = &particles[index];
    }
    for (int step = 0; step < DRY_STEPS; step++) {
        TRY(timed_step(scene, stream, COUNT, chosen, dry, error));
    }
    return STATUS_OK;
}

int main(void) {
    const Material water = material_defaults(MATERIAL_WATER);
    const Material milk = material_defaults(MATERIAL_SKIM_MILK);
    const Scene scenes[] = {
        {"unchanging gas", 0, HUGE_VAL, &MATERIAL},
        {"jumps of 1 K, 10 mm3 of gas", 1, 1e-8, &MATERIAL},
        {"jumps of 10 K, 10 mm3 of gas", 10, 1e-8, &MATERIAL},
        {"jumps of 1 K, 1 mm3 of gas", 1, 1e-9, &MATERIAL},
        {"jumps of 1 K, 0.1 mm3 of gas", 1, 1e-10, &MATERIAL},
        {"water, 1 K, 10 mm3", 1, 1e-8, &water},
        {"skim milk, 1 K, 10 mm3", 1, 1e-8, &milk},
        {"skim milk, 1 K, endless gas", 1, HUGE_VAL, &milk},
    };
    printf("CPU ns per step, %d particles of %zu bytes in a call\n%-32s%8s%8s\n", COUNT,
           sizeof(Particle), "", "wet", "dry");
    for (size_t row = 0; row < sizeof scenes / sizeof *scenes; row++) {
        Tally wet = {0};
        Tally dry = {0};
        RandomStream stream = random_stream(1, row, 0);
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            Error error;
            if (run_life(&scenes[row], &stream, &wet, &dry, &error) != STATUS_OK) {
                fprintf(stderr, "%s\n", error.message);
                return 1;
            }
        }
        printf("%-32s%8.0f%8.0f\n", scenes[row].name, 1e9 * wet.seconds / wet.steps,
               1e9 * dry.seconds / dry.steps);
    }
    return 0;
}
