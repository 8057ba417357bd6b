#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity */
#include "app/engine/engine.h"

#include "app/engine/launch.h"
#include "app/engine/petsc_calls.h"

#ifdef DRYBEM_PETSC

#include "base/clock.h"

#include <sched.h>
#include <time.h>

/* s: how long a rank that has failed waits for the others, and then for word of another failure. */
#define PATIENCE 5.0
#define HEARING 1.0

enum {
    LARGEST_MESSAGE = 1 << 30
};

static void reduce(RanksOperation operation, double *values, int count) {
    must(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, engine_operation(operation),
                       PETSC_COMM_WORLD));
}

static void reduce_counts(RanksOperation operation, int64_t *values, int count) {
    must(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_INT64_T, engine_operation(operation),
                       PETSC_COMM_WORLD));
}

static void broadcast(int from, void *bytes, size_t size) {
    for (size_t at = 0; at < size; at += LARGEST_MESSAGE) {
        const int length = size - at < LARGEST_MESSAGE ? (int)(size - at) : LARGEST_MESSAGE;
        must(MPI_Bcast((char *)bytes + at, length, MPI_BYTE, from, PETSC_COMM_WORLD));
    }
}

static void gather(const void *items, size_t size, const int *counts, void *all) {
    int rank = 0;
    int ranks = 0;
    must(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
    must(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
    int *const start = must_allocate(ranks, sizeof *start);
    for (int r = 1; r < ranks; r++) {
        start[r] = start[r - 1] + counts[r - 1];
    }
    MPI_Datatype unit = MPI_DATATYPE_NULL;
    must(MPI_Type_contiguous((int)size, MPI_BYTE, &unit));
    must(MPI_Type_commit(&unit));
    must(MPI_Allgatherv(items, counts[rank], unit, all, counts, start, unit, PETSC_COMM_WORLD));
    must(MPI_Type_free(&unit));
    free(start);
}

/* The sender waits its turn, so that rank 0 is not flooded. */
static void hand_in(int from, void *bytes, int size) {
    int rank = 0;
    must(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
    must(rank == 0 ? MPI_Recv(bytes, size, MPI_BYTE, from, 0, PETSC_COMM_WORLD, MPI_STATUS_IGNORE)
                   : MPI_Ssend(bytes, size, MPI_BYTE, 0, 0, PETSC_COMM_WORLD));
}

static const RanksEngine ENGINE = {.reduce = reduce,
                                   .reduce_counts = reduce_counts,
                                   .broadcast = broadcast,
                                   .halo_create = engine_halo_create,
                                   .halo_destroy = engine_halo_destroy,
                                   .halo_share = engine_halo_share,
                                   .halo_reduce = engine_halo_reduce,
                                   .halo_of_route = engine_halo_of_route,
                                   .gather = gather,
                                   .hand_in = hand_in,
                                   .partition = engine_partition,
                                   .distribute = engine_distribute,
                                   .multigrid_create = engine_multigrid_create,
                                   .multigrid_destroy = engine_multigrid_destroy,
                                   .multigrid_apply = engine_multigrid_apply,
                                   .krylov_solve = engine_krylov_solve};

static Ranks world;
/* For the end alone, which a rank may reach while the others are in any other call. */
static MPI_Comm farewell;
static bool is_left_alone;
static int core_share = 1;

bool engine_is_built_in(void) {
    return true;
}

int engine_core_share(void) {
    return core_share;
}

/* The ranks of a machine divide the cores that any of them may use, however they are bound. */
static void survey_machine(void) {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &world.local_count);
    cpu_set_t own;
    cpu_set_t all;
    CPU_ZERO(&own);
    sched_getaffinity(0, sizeof own, &own);
    MPI_Allreduce(&own, &all, sizeof own, MPI_BYTE, MPI_BOR, machine);
    core_share = (int)fmax(1, fmin(CPU_COUNT(&own), (double)CPU_COUNT(&all) / world.local_count));
    MPI_Comm_free(&machine);
}

Status engine_start(bool even_alone, const Ranks **ranks, Error *error) {
    const long launched = launch_rank_count();
    *ranks = NULL;
    if (launched <= 1 && !even_alone) {
        return STATUS_OK;
    }
    int level = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
    world = (Ranks){.engine = &ENGINE};
    MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &world.count);
    if (level < MPI_THREAD_FUNNELED || (launched > 1 && world.count != launched)) {
        MPI_Finalize();
        return ERROR_FAILED(
            error, "%ld ranks were started, but %s", launched,
            level < MPI_THREAD_FUNNELED
                ? "this MPI allows no threads"
                : "MPI does not join them; use the mpirun of the MPI that PETSc was built with");
    }
    survey_machine();
    MPI_Comm_dup(MPI_COMM_WORLD, &farewell);
    /* With threads, Scotch's parts would depend on the number of cores. */
    setenv("SCOTCH_PTHREAD_NUMBER", "1", 0);
    /* The command has its own handlers, and a stray .petscrc must not change a run. */
    if (PetscOptionsSetValue(NULL, "-no_signal_handler", NULL) != 0 ||
        PetscOptionsSetValue(NULL, "-skip_petscrc", NULL) != 0 ||
        PetscInitializeNoArguments() != 0) {
        return ERROR_FAILED(error, "PETSc could not be started");
    }
    *ranks = &world;
    return STATUS_OK;
}

static void rest(double seconds) {
    nanosleep(&(struct timespec){(time_t)seconds, (long)(1e9 * fmod(seconds, 1))}, NULL);
}

static bool all_come(double patience) {
    const double end = clock_seconds() + patience;
    MPI_Request request = MPI_REQUEST_NULL;
    int has_come = 0;
    MPI_Ibarrier(farewell, &request);
    while (MPI_Test(&request, &has_come, MPI_STATUS_IGNORE) == 0 && !has_come &&
           clock_seconds() < end) {
        rest(0.002);
    }
    return has_come;
}

bool engine_meet(const Ranks *ranks, Status status) {
    is_left_alone =
        is_left_alone || (ranks && !all_come(status == STATUS_OK ? HUGE_VAL : PATIENCE));
    return !is_left_alone;
}

/* Of the ranks that have failed, the lowest speaks. */
static void end_all(Status status, const Error *error, EngineTell tell) {
    for (int rank = world.rank + 1; rank < world.count; rank++) {
        MPI_Send(NULL, 0, MPI_BYTE, rank, 0, farewell);
    }
    int has_heard = 0;
    for (const double end = clock_seconds() + HEARING; !has_heard && clock_seconds() < end;) {
        rest(0.01);
        MPI_Iprobe(MPI_ANY_SOURCE, 0, farewell, &has_heard, MPI_STATUS_IGNORE);
    }
    rest(has_heard ? 2 * PATIENCE : 0);
    tell(error);
    fflush(NULL);
    MPI_Abort(MPI_COMM_WORLD, (int)status);
}

static Status part_ways(const Ranks *ranks, Status status, Error *error, EngineTell tell) {
    if (!engine_meet(ranks, status)) {
        end_all(status, error, tell);
    }
    status = ranks_agree(ranks, status, error);
    if (status != STATUS_OK && ranks->rank == 0) {
        tell(error);
    }
    fflush(NULL);
    MPI_Comm_free(&farewell);
    PetscFinalize();
    MPI_Finalize();
    return status;
}

#else

bool engine_is_built_in(void) {
    return false;
}

int engine_core_share(void) {
    return 1;
}

bool engine_meet(const Ranks *ranks, Status status) {
    (void)ranks;
    (void)status;
    return true;
}

Status engine_start(bool even_alone, const Ranks **ranks, Error *error) {
    *ranks = NULL;
    return even_alone ? ERROR_INPUT(error, "this drybem has no PETSc; build it with make PETSC=yes")
                      : STATUS_OK;
}

#endif

Status engine_stop(const Ranks *ranks, Status status, Error *error, EngineTell tell) {
#ifdef DRYBEM_PETSC
    if (ranks) {
        return part_ways(ranks, status, error, tell);
    }
#endif
    if (!ranks && status != STATUS_OK) {
        tell(error);
    }
    return status;
}
