/* libdrybem: particles drying in a gas flow, by boundary elements. See docs/library.md.
 *
 * - Numbers are in SI units and kelvin. A figure that does not exist is NaN.
 * - A function that can fail returns a status and writes the cause to `error`, which may be null.
 * - The library never prints or exits. It leaves the program's rand(), signal handlers, locale,
 *   floating-point environment and thread settings alone, and its results do not depend on them.
 * - Programs hold the structs of this header themselves, so each keeps its size and layout for
 *   good. The library grows by new functions.
 * - A handle serves one thread at a time. Different handles share nothing.
 * - Each destroy function accepts null. */
#ifndef DRYBEM_H
#define DRYBEM_H

#include <stdbool.h>
#include <stddef.h>

#define DRYBEM_VERSION "0.4.0"

#ifdef __GNUC__
#define DRYBEM_MUST_CHECK __attribute__((warn_unused_result))
#else
#define DRYBEM_MUST_CHECK
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Of the library that the program runs with. */
const char *drybem_version(void);

/* The values are the command's exit statuses. */
typedef enum {
    DRYBEM_OK = 0,
    DRYBEM_FAILED = 1,
    DRYBEM_BAD_INPUT = 2
} DrybemStatus;

/* One or more lines. After a success it is empty, or holds the notes on a case that was checked. */
typedef struct {
    char message[8192];
} DrybemError;

/* ---- Cases ---- */

typedef struct DrybemCase DrybemCase;

/* Reads a case file. What it says is judged later, when the changes have been made: by
 * drybem_case_check and by each create function. Those also read the files that it names. */
DRYBEM_MUST_CHECK DrybemStatus drybem_case_load(const char *path, DrybemCase **loaded,
                                                DrybemError *error);
void drybem_case_destroy(DrybemCase *loaded);

/* As the command's --set: `key` is SECTION[.NAME].KEY, and `value` carries its unit, as in
 * "100 um". An empty value removes the key. An unknown section or key is refused at once. */
DRYBEM_MUST_CHECK DrybemStatus drybem_case_set(DrybemCase *loaded, const char *key,
                                               const char *value, DrybemError *error);
/* The same for a number. `unit` is empty for a pure one. */
DRYBEM_MUST_CHECK DrybemStatus drybem_case_set_number(DrybemCase *loaded, const char *key,
                                                      double value, const char *unit,
                                                      DrybemError *error);

/* Reports all the mistakes of the case as it now stands. */
DRYBEM_MUST_CHECK DrybemStatus drybem_case_check(const DrybemCase *loaded, DrybemError *error);

/* A case of its own, with the same changes, materials and stop test. */
DRYBEM_MUST_CHECK DrybemStatus drybem_case_copy(const DrybemCase *loaded, DrybemCase **copy,
                                                DrybemError *error);

/* Lets a program end a long call, say on Ctrl-C. Simulations that are created from now on call
 * `should_stop` between the iterations of a steady flow and of a steady spray. When it gives true
 * the call fails; a spray goes on from there at the next step. Null removes the test. */
void drybem_case_set_stop_test(DrybemCase *loaded, bool (*should_stop)(void *context),
                               void *context);

/* ---- Your own drying material ---- */

/* A particle of one temperature and its gas, at an instant that the solver tries. Moistures are kg
 * of water per kg of solids. With either gas.film, a surface of water activity a gives off
 *     vapour_conductance (a saturated_concentration - gas_vapour_concentration).
 * For that, the real film gives the gas's vapour pressure as a concentration at the particle's
 * temperature, and conductances that hold the Stefan flow of the evaporation being tried. So the
 * gas's vapour pressure is then gas_vapour_concentration R temperature / M_water. */
typedef struct {
    double moisture_dry_basis;
    double origin_moisture_dry_basis; /* at its release, or at its latest merger */
    double temperature;               /* K */
    double diameter;                  /* m */
    double solids;                    /* kg */
    double saturated_concentration;   /* kg/m3 of vapour over pure water at that temperature */
    double gas_temperature;           /* K */
    double gas_vapour_concentration;  /* kg/m3 */
    double heat_conductance;          /* W/K, of the gas film */
    double vapour_conductance;        /* m3/s, likewise */
} DrybemInstant;

/* The two functions are called from several threads at once and not in the order of time, so they
 * must depend on their arguments alone. They return NaN for a state that they do not cover.
 *
 * This struct is returned and copied by value, so it can never gain a member: the library would
 * write and read past the end of an older program's copy. A further property of a material comes
 * as a new function. */
typedef struct {
    double solids_density;         /* kg/m3; at the release, the volumes of solids and water add */
    double solids_heat_capacity;   /* J/(kg K) */
    double moisture_dry_basis;     /* of the feed, unless the injector gives one */
    double dry_moisture_dry_basis; /* at or below it a particle counts as dry, and dries on */
    double transfer_factor;        /* multiplies the film's Nusselt and Sherwood numbers */
    double viscosity_constant;     /* in collisions: water's viscosity times exp(this / moisture) */
    /* kg/s from one particle; negative for condensation. */
    double (*evaporation)(void *context, const DrybemInstant *instant);
    /* The diameter over that at the origin moisture. Null keeps the diameter, and so does a result
     * that is not finite for an origin of 0. */
    double (*shrinkage)(void *context, double origin_moisture_dry_basis, double moisture_dry_basis);
    void *context; /* must outlive the case and all that is created from it */
} DrybemMaterial;

/* With the transfer factor and the viscosity constant set. The rest is yours to fill in. */
DrybemMaterial drybem_material_defaults(void);

/* Copies the material into the case as its [material NAME], in place of any of that name. */
DRYBEM_MUST_CHECK DrybemStatus drybem_case_register_material(DrybemCase *loaded, const char *name,
                                                             const DrybemMaterial *material,
                                                             DrybemError *error);

/* ---- Simulations ---- */

typedef struct DrybemSimulation DrybemSimulation;

/* Solves the flow and releases the particles of t = 0. The simulation writes no file, and does not
 * need the case any more. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_create(const DrybemCase *loaded,
                                                        DrybemSimulation **simulation,
                                                        DrybemError *error);
void drybem_simulation_destroy(DrybemSimulation *simulation);

/* What to do with a folder that holds earlier results. */
typedef enum {
    DRYBEM_REFUSE = 0,
    DRYBEM_OVERWRITE = 1, /* as the command's --overwrite */
    DRYBEM_RESUME = 2     /* as its --resume: go on from the checkpoint, or else start afresh */
} DrybemEarlier;

/* A simulation that writes to a folder as `drybem run -o` does: its case at once, its frames and
 * the checkpoints of output.checkpoint_interval as it steps, and the rest when you conclude it. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_create_in_folder(const DrybemCase *loaded,
                                                                  const char *folder,
                                                                  DrybemEarlier earlier,
                                                                  DrybemSimulation **simulation,
                                                                  DrybemError *error);
/* Saves the present state in that folder, for the library or the command to resume. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_checkpoint(DrybemSimulation *simulation,
                                                            DrybemError *error);
/* Writes the results to that folder. Before its end, the run is saved in a checkpoint and is marked
 * "interrupted"; after a failed step it is marked "failed". Then it can only be read. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_conclude(DrybemSimulation *simulation,
                                                          DrybemError *error);

/* One time step, or the whole of a steady run. After a failure no step can follow, but the state
 * can be read. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_step(DrybemSimulation *simulation,
                                                      DrybemError *error);
/* By the case's stop rule and end time. A finished simulation takes no more steps. */
bool drybem_simulation_is_finished(const DrybemSimulation *simulation);
double drybem_simulation_time(const DrybemSimulation *simulation);

/* The results so far, as the text of summary.json. Its "status" is "running" before the end. Read
 * its "warnings". The text lasts until the next step. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_summary(DrybemSimulation *simulation,
                                                         const char **json, DrybemError *error);
/* One number of it, such as "drying_time_s.mean" or "snapshots.0.mean_moisture_dry_basis". */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_result(DrybemSimulation *simulation,
                                                        const char *name, double *value,
                                                        DrybemError *error);
/* Its warnings, each on a line; empty without any. The text lasts until the next step. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_warnings(DrybemSimulation *simulation,
                                                          const char **lines, DrybemError *error);

size_t drybem_simulation_node_count(const DrybemSimulation *simulation);
/* Writes a value for each node. `values` has room for `capacity`. The names are "temperature_K",
 * "vapour_kg_m3", "velocity_x_m_s", "velocity_y_m_s", "velocity_z_m_s", "x_m", "y_m" and "z_m".
 * A flow that has a pressure, as those of the projection method do, adds "pressure_Pa". A
 * turbulent one adds "k_m2_s2", "omega_1_s", "eddy_viscosity_m2_s" and "friction_velocity_m_s". */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_field(const DrybemSimulation *simulation,
                                                       const char *name, size_t capacity,
                                                       double *values, DrybemError *error);
/* The names that this simulation has, from 0; null after the last. */
const char *drybem_simulation_field_name(const DrybemSimulation *simulation, size_t index);
/* One of the first eight fields at a position in the mesh, as a [probe] reads it. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_sample(const DrybemSimulation *simulation,
                                                        const char *name, const double position[3],
                                                        double *value, DrybemError *error);

typedef enum {
    DRYBEM_AIRBORNE = 0,
    DRYBEM_DEPOSITED = 1,
    DRYBEM_ESCAPED = 2,
    DRYBEM_EVAPORATED = 3,
    DRYBEM_LOST = 4,
    DRYBEM_ABSORBED = 5
} DrybemFate;

/* All that there have been so far, whatever their fate. Each stands for "weight" particles. */
size_t drybem_simulation_parcel_count(const DrybemSimulation *simulation);
/* Writes a value for each parcel, in the order of their ids, which count from 0. The names are the
 * numeric columns of particles.csv, such as "x_m" and "drying_time_s", and "fate" (a DrybemFate)
 * and "injector" (its place in the case, from 0). */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_parcels(const DrybemSimulation *simulation,
                                                         const char *name, size_t capacity,
                                                         double *values, DrybemError *error);
/* All parcels, as the text of particles.csv. The text lasts until the next step. */
DRYBEM_MUST_CHECK DrybemStatus drybem_simulation_parcel_table(DrybemSimulation *simulation,
                                                              const char **csv, DrybemError *error);

/* ---- One particle ---- */

typedef struct DrybemParticle DrybemParticle;

/* A particle of the case's first injector, in gas at rest in the [gas] state. Its slip follows
 * gravity and drag. It needs no mesh, and does not need the case any more. */
DRYBEM_MUST_CHECK DrybemStatus drybem_particle_create(const DrybemCase *loaded,
                                                      DrybemParticle **particle,
                                                      DrybemError *error);
void drybem_particle_destroy(DrybemParticle *particle);

/* Each holds from now on. The concentration is the true one, in kg/m3 at that temperature. The real
 * film follows the new gas. The constant film keeps the density, viscosity, conductivity and
 * diffusivity of the case's [gas] state: for a very different gas, change the case. */
DRYBEM_MUST_CHECK DrybemStatus drybem_particle_hold_slip(DrybemParticle *particle, double speed,
                                                         DrybemError *error);
DRYBEM_MUST_CHECK DrybemStatus drybem_particle_set_gas(DrybemParticle *particle, double temperature,
                                                       double vapour_concentration,
                                                       DrybemError *error);

/* Moves on by `duration`, in steps of its own choice. */
DRYBEM_MUST_CHECK DrybemStatus drybem_particle_advance(DrybemParticle *particle, double duration,
                                                       DrybemError *error);
/* One such step, as for a row of history.csv. It ends at the time `until` at the latest. */
DRYBEM_MUST_CHECK DrybemStatus drybem_particle_step(DrybemParticle *particle, double until,
                                                    DrybemError *error);
/* Moves on until it is dry, whatever the case's end time. Fails if it does not dry. */
DRYBEM_MUST_CHECK DrybemStatus drybem_particle_dry(DrybemParticle *particle, DrybemError *error);

/* The names are "drying_time_s", "crust_time_s" and the columns of history.csv, such as "time_s",
 * "mean_temperature_K" and "moisture_dry_basis". */
DRYBEM_MUST_CHECK DrybemStatus drybem_particle_read(const DrybemParticle *particle,
                                                    const char *name, double *value,
                                                    DrybemError *error);
/* The columns of history.csv, from 0; null after the last. */
const char *drybem_particle_column_name(size_t index);
/* Where it has left the range of its model so far, each on a line; empty if nowhere. The text lasts
 * until the next such call. */
DRYBEM_MUST_CHECK DrybemStatus drybem_particle_warnings(DrybemParticle *particle,
                                                        const char **lines, DrybemError *error);

#ifdef __cplusplus
}
#endif

#endif
