/* drybem run and drybem compare. */
#include "app/commands/commands.h"

#include "app/case/memory_need.h"
#include "app/commands/destination.h"
#include "app/commands/restart.h"
#include "app/commands/runner.h"
#include "app/commands/table.h"
#include "app/commands/task_folder.h"
#include "app/engine/engine.h"
#include "app/engine/launch.h"
#include "app/output/headline.h"
#include "app/output/summary.h"
#include "app/report/html_report.h"
#include "app/text/text.h"
#include "base/memory.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    COUPLINGS = 3
};

static const char *const coupling_names[COUPLINGS] = {
    [COUPLING_ONE_WAY] = "one-way", [COUPLING_TWO_WAY] = "two-way", [COUPLING_FULL] = "full"};

typedef struct {
    const Ranks *ranks; /* null for a process that was started without mpirun */
    Case *loaded;
    Path folder;
    FolderClaim claim;
    Path flow_cache;
    RunRequest request;
    int count; /* of a comparison's runs */
    json_t *summaries[COUPLINGS];
    Recording *recordings[COUPLINGS];
} Job;

/* Tasks of a launcher that were meant to run a case each would else be joined into one run. */
static Status check_same_case(const Job *job, Error *error) {
    char *const text = case_as_text(job->loaded);
    const double sum = text ? (double)crc32_z(0, (const unsigned char *)text, strlen(text)) : -1;
    free(text);
    if (ranks_max(job->ranks, sum) != ranks_min(job->ranks, sum)) {
        return ERROR_INPUT(error,
                           "the %d ranks share one run, but they were given different cases or "
                           "options; for a run on each, use drybem sweep",
                           job->ranks->count);
    }
    return STATUS_OK;
}

/* With the models of the checkpoint that the run, or either run of a comparison, resumes. */
static Status load_case(const Options *options, bool compares, Job *job, Error *error) {
    CaseRequest request = options_case_request(options, CASE_SIMULATION);
    request.ranks = job->ranks;
    for (int c = 0;
         options_have(options, OPTION_RESUME) && !request.resumed && c < (compares ? COUPLINGS : 1);
         c++) {
        Path folder = job->folder;
        if (compares) {
            TRY(path_join(job->folder.text, coupling_names[c], &folder, error));
        }
        request.resumed = restart_peek(folder.text, job->ranks);
    }
    char *unshown = NULL;
    const Status status = ranks_rank(job->ranks) == 0
                              ? case_load(&request, stderr, &job->loaded, error)
                              : case_load_quietly(&request, &unshown, &job->loaded, error);
    free(unshown);
    archive_destroy(request.resumed);
    TRY(ranks_agree(job->ranks, status, error));
    return ranks_count(job->ranks) > 1 ? check_same_case(job, error) : STATUS_OK;
}

static Status choose_folder(const Options *options, const char *resumable, Job *job, Error *error) {
    TRY(ON_FIRST_RANK(job->ranks, destination_of_case(options, "", resumable, &job->folder, error),
                      error));
    ranks_broadcast(job->ranks, 0, &job->folder, sizeof job->folder);
    return STATUS_OK;
}

/* With --resume, a folder that has the file `begun` is the command's own. */
static Status prepare(const Options *options, bool compares, Job *job, Error *error) {
    const bool resumes = options_have(options, OPTION_RESUME);
    const char *const begun = compares ? "one-way/case.ini" : "case.ini";
    if (resumes) {
        TRY(choose_folder(options, begun, job, error));
    }
    TRY(load_case(options, compares, job, error));
    if (!resumes) {
        TRY(choose_folder(options, NULL, job, error));
    }
    if (!job->ranks && launch_rank_count() > 1) {
        TRY(task_folder_claim(job->folder.text, launch_rank_count(), &job->claim, error));
        fprintf(stderr,
                "note: this is one of %ld tasks, and runs its case alone; to share one run among "
                "them, build drybem with make PETSC=yes\n",
                launch_rank_count());
    }
    TRY(destination_flow_cache(options, &job->flow_cache, error));
    job->request = (RunRequest){
        .loaded = job->loaded,
        .folder = job->folder.text,
        .label = "run",
        .flow_cache = job->flow_cache.text[0] ? job->flow_cache.text : NULL,
        .is_quiet = options_have(options, OPTION_QUIET) || ranks_rank(job->ranks) > 0,
        .keeps_checkpoints = true,
        .resumes = resumes,
        .may_overwrite = options_have(options, OPTION_OVERWRITE),
    };
    return STATUS_OK;
}

static Status run(Job *job, Error *error) {
    TRY(runner_execute(&job->request, &job->summaries[0], error));
    if (ranks_rank(job->ranks) == 0) {
        table_print(1, job->summaries, NULL);
    }
    return STATUS_OK;
}

static json_t *outline(const json_t *summary) {
    static const char *const members[] = {"drying_time_s", "leading_mean", "particles", "snapshots",
                                          "dryer"};
    json_t *kept = json_object();
    for (int m = 0; m < COUNT_OF(members); m++) {
        kept = summary_add(kept, members[m], json_incref(json_object_get(summary, members[m])));
    }
    return kept;
}

static json_t *ratio_of(const Job *job, Coupling coupling, const char *path) {
    return summary_number(table_figure(job->summaries[coupling], path) /
                          table_figure(job->summaries[COUPLING_ONE_WAY], path));
}

static void print_answer(const Job *job) {
    const json_t *const *const summaries = (const json_t *const *)job->summaries;
    bool by_mass = false;
    for (int c = 0; c < job->count; c++) {
        by_mass |= headline_leads_by_mass(summaries[c]);
    }
    char text[512] = "";
    if (!headline_drying_times(job->count, summaries, coupling_names, by_mass ? "mass" : NULL, text,
                               sizeof text)) {
        puts("\nThere are no two drying times to compare: in a run, no particle dried.");
        return;
    }
    if (by_mass) {
        text_append(text, sizeof text, ".\n");
        headline_drying_times(job->count, summaries, coupling_names, "number", text, sizeof text);
    }
    printf("\n%s.\n", text);
}

static Status report_comparison(const Job *job, Error *error) {
    json_t *comparison = summary_header(NULL);
    comparison = summary_add(comparison, "one_way", outline(job->summaries[COUPLING_ONE_WAY]));
    comparison = summary_add(comparison, "two_way", outline(job->summaries[COUPLING_TWO_WAY]));
    comparison = summary_add(comparison, "drying_time_ratio",
                             ratio_of(job, COUPLING_TWO_WAY, "drying_time_s.mean"));
    comparison = summary_add(comparison, "drying_time_ratio_by_mass",
                             ratio_of(job, COUPLING_TWO_WAY, "drying_time_s.mean_by_mass"));
    if (job->count > COUPLING_FULL) {
        comparison = summary_add(comparison, "full", outline(job->summaries[COUPLING_FULL]));
        comparison = summary_add(comparison, "full_drying_time_ratio",
                                 ratio_of(job, COUPLING_FULL, "drying_time_s.mean"));
        comparison = summary_add(comparison, "full_drying_time_ratio_by_mass",
                                 ratio_of(job, COUPLING_FULL, "drying_time_s.mean_by_mass"));
    }
    TRY(summary_write(comparison, job->folder.text, "comparison.json", error));
    ReportedRun runs[COUPLINGS];
    for (int c = 0; c < job->count; c++) {
        runs[c] = (ReportedRun){coupling_names[c], job->summaries[c], job->recordings[c]};
    }
    TRY(html_report_write(job->folder.text, job->loaded, job->count, runs, error));
    table_print(job->count, job->summaries, coupling_names);
    print_answer(job);
    return STATUS_OK;
}

/* A two-way checkpoint that suits the case shows that the one-way results are the same case's. */
static Status check_resumed_comparison(Job *job, const char *two_way_folder, Error *error) {
    Archive *archive = NULL;
    TRY(restart_open(two_way_folder, job->loaded, NULL, &archive, error));
    job->request.may_overwrite |= archive != NULL;
    archive_destroy(archive);
    return STATUS_OK;
}

static Status compare(Job *job, Error *error) {
    if (job->loaded->setup.injector_count == 0) {
        return ERROR_INPUT(error, "the case has no [injector], so one-way and two-way coupling "
                                  "are the same; use drybem run");
    }
    const GasEffects effects = job->loaded->setup.run.effects;
    const int count = run_has_effects(&job->loaded->setup.run) ? COUPLINGS : COUPLINGS - 1;
    job->count = count;
    case_set_coupling(job->loaded, COUPLING_TWO_WAY, effects);
    TRY(ranks_agree(job->ranks, memory_need_check(job->loaded, error), error));
    case_set_coupling(job->loaded, COUPLING_TWO_WAY, (GasEffects){0});
    Path folders[COUPLINGS];
    for (int c = 0; c < count; c++) {
        TRY(path_join(job->folder.text, coupling_names[c], &folders[c], error));
        if (!job->request.resumes) {
            TRY(ON_FIRST_RANK(job->ranks, runner_clear(folders[c].text, error), error));
        }
    }
    if (job->request.resumes) {
        TRY(check_resumed_comparison(job, folders[COUPLING_TWO_WAY].text, error));
    }
    for (int c = 0; c < count; c++) {
        RunRequest request = job->request;
        request.folder = folders[c].text;
        request.comparison_folder = job->folder.text;
        request.label = coupling_names[c];
        request.recording = &job->recordings[c];
        case_set_coupling(job->loaded, (Coupling)c, c == COUPLING_FULL ? effects : (GasEffects){0});
        const Status status = runner_execute(&request, &job->summaries[c], error);
        if (status != STATUS_OK) {
            error_prefix(error, "%s", coupling_names[c]);
            return status;
        }
    }
    return ON_FIRST_RANK(job->ranks, report_comparison(job, error), error);
}

static void tell(const Error *error) {
    fprintf(stderr, "drybem: %s\n", error->message);
}

static Status execute(const Options *options, bool compares, Error *error) {
    Job job = {0};
    TRY(engine_start(engine_is_built_in() && launch_is_by_mpirun(), &job.ranks, error));
    if (job.ranks && options->threads == 0 && !getenv("OMP_NUM_THREADS")) {
        omp_set_num_threads(engine_core_share());
    }
    Status status = prepare(options, compares, &job, error);
    if (status == STATUS_OK) {
        status = (compares ? compare : run)(&job, error);
    }
    if (status == STATUS_OK && ranks_rank(job.ranks) == 0) {
        printf("Results are in %s; open its report.html\n", job.folder.text);
    }
    for (int c = 0; c < COUPLINGS; c++) {
        json_decref(job.summaries[c]);
        recording_destroy(job.recordings[c]);
    }
    case_destroy(job.loaded);
    task_folder_release(&job.claim);
    if (job.ranks) {
        status = engine_stop(job.ranks, status, error, tell);
        error->message[0] = '\0';
    }
    return status;
}

Status command_run(const Options *options, Error *error) {
    return execute(options, false, error);
}

Status command_compare(const Options *options, Error *error) {
    return execute(options, true, error);
}
