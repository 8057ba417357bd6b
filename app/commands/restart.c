#include "app/commands/restart.h"

#include "app/case/physics.h"
#include "app/output/files.h"
#include "base/memory.h"
#include "simulation/checkpoint.h"

#include <errno.h>
#include <jansson.h>
#include <unistd.h>

#define UNFINISHED "unfinished-checkpoint.tmp"

static Status archive_run(RunState *state, Archive *archive, Error *error) {
    TRY(checkpoint_archive(state->simulation, archive, error));
    archive_enter(archive, "output");
    archive_values(archive, "is_frame_due", ARCHIVE_BOOL, &state->is_frame_due, 1);
    series_archive(state->series, archive);
    recording_archive(state->recording, archive);
    archive_leave(archive);
    return archive_status(archive, error);
}

static Status write_stream(RunState *state, FILE *stream, Error *error) {
    Archive *archive = NULL;
    TRY(archive_begin(stream, &archive, error));
    archive_share(archive, state->loaded->setup.ranks);
    Status status = physics_archive(state->loaded, archive, error);
    if (status == STATUS_OK) {
        status = archive_run(state, archive, error);
    }
    if (status == STATUS_OK) {
        status = archive_end(archive, error);
    }
    archive_destroy(archive);
    TRY(status);
    if (stream && (fflush(stream) != 0 || fsync(fileno(stream)) != 0)) {
        status = ERROR_FAILED(error, "%s", strerror(errno));
    }
    return ranks_agree(state->loaded->setup.ranks, status, error);
}

/* Whether the latest checkpoint may take the place of the one before. */
static bool is_worth_keeping(const char *path, const Ranks *ranks) {
    Archive *archive = NULL;
    bool is_damaged = false;
    Error error;
    archive_open_shared(path, ranks, &archive, &is_damaged, &error);
    archive_destroy(archive);
    return !is_damaged;
}

/* At every moment one of the two names holds a whole checkpoint. */
static Status put_in_place(const char *folder, const char *written, Error *error) {
    Path latest;
    Path previous;
    TRY(path_join(folder, RESTART_LATEST, &latest, error));
    TRY(path_join(folder, RESTART_PREVIOUS, &previous, error));
    if ((rename(latest.text, previous.text) != 0 && errno != ENOENT) ||
        rename(written, latest.text) != 0) {
        return ERROR_FAILED(error, "cannot write %.1500s: %s", latest.text, strerror(errno));
    }
    folder_sync(folder);
    return STATUS_OK;
}

/* Rank 0 alone has the file. */
Status restart_save(const char *folder, RunState *state, Error *error) {
    const Ranks *const ranks = state->loaded->setup.ranks;
    OutputFile file = {0};
    TRY(ON_FIRST_RANK(ranks, output_open(folder, UNFINISHED, &file, error), error));
    if (write_stream(state, file.stream, error) != STATUS_OK) {
        if (file.stream) {
            fclose(file.stream);
            unlink(file.path.text);
        }
        error_prefix(error, "cannot write a checkpoint in %.1000s", folder);
        return STATUS_FAILED;
    }
    TRY(ON_FIRST_RANK(ranks, output_close(&file, error), error));
    return ON_FIRST_RANK(ranks, put_in_place(folder, file.path.text, error), error);
}

Status restart_remove(const char *folder, Error *error) {
    TRY(folder_remove_file(folder, UNFINISHED, error));
    TRY(folder_remove_file(folder, RESTART_PREVIOUS, error));
    return folder_remove_file(folder, RESTART_LATEST, error);
}

/* Leaves `path` at the file that it opened or failed on. */
static Status open_last_good(const char *folder, const Ranks *ranks, FILE *messages, Path *path,
                             Archive **archive, Error *error) {
    static const char *const names[] = {RESTART_LATEST, RESTART_PREVIOUS};
    *archive = NULL;
    for (int n = 0; n < COUNT_OF(names) && !*archive; n++) {
        TRY(path_join(folder, names[n], path, error));
        if (!folder_has_file(folder, names[n])) {
            continue;
        }
        bool is_damaged = false;
        const Status status = archive_open_shared(path->text, ranks, archive, &is_damaged, error);
        if (!is_damaged) {
            return status;
        }
        if (messages) {
            fprintf(messages, "warning: %s is damaged and is passed over: %s\n", path->text,
                    error->message);
        }
    }
    return STATUS_OK;
}

Archive *restart_peek(const char *folder, const Ranks *ranks) {
    Path path;
    Archive *archive = NULL;
    Error error;
    return open_last_good(folder, ranks, NULL, &path, &archive, &error) == STATUS_OK ? archive
                                                                                     : NULL;
}

Status restart_open(const char *folder, const Case *loaded, FILE *messages, Archive **archive,
                    Error *error) {
    Path path = {""};
    const Ranks *const ranks = loaded->setup.ranks;
    Status status = open_last_good(folder, ranks, messages, &path, archive, error);
    if (status == STATUS_OK && *archive) {
        status = physics_archive(loaded, *archive, error);
    }
    if (ranks_any(ranks, *archive != NULL) && !*archive && status == STATUS_OK) {
        status = ERROR_FAILED(error, "rank %d does not find it; all ranks need the same folder",
                              ranks_rank(ranks));
    }
    status = ranks_agree(ranks, status, error);
    if (status != STATUS_OK) {
        archive_destroy(*archive);
        *archive = NULL;
        error_prefix(error, "cannot resume from %.1000s", path.text);
    }
    return status;
}

Status restart_load(const char *folder, Archive *archive, RunState *state, Error *error) {
    const Status status = archive_run(state, archive, error);
    if (status != STATUS_OK) {
        error_prefix(error, "cannot resume from the checkpoint in %.1000s", folder);
        return status;
    }
    Path latest;
    TRY(path_join(folder, RESTART_LATEST, &latest, error));
    const Ranks *const ranks = state->loaded->setup.ranks;
    return ON_FIRST_RANK(ranks,
                         is_worth_keeping(latest.text, ranks)
                             ? STATUS_OK
                             : folder_remove_file(folder, RESTART_LATEST, error),
                         error);
}

static bool has_finished(const char *folder) {
    Path path;
    Error error;
    json_t *const summary = path_join(folder, "summary.json", &path, &error) == STATUS_OK
                                ? json_load_file(path.text, 0, NULL)
                                : NULL;
    const char *const status = json_string_value(json_object_get(summary, "status"));
    const bool is_finished = status && strcmp(status, "finished") == 0;
    json_decref(summary);
    return is_finished;
}

/* Takes out of a written case what depends on the release: its first line, and its defaults. */
static void keep_stated(char *text) {
    const size_t mark = strlen(CASE_DEFAULT_MARK);
    char *kept = text;
    for (const char *line = text + strcspn(text, "\n"); *line;) {
        const size_t length = 1 + strcspn(line + 1, "\n");
        if (length < mark || strncmp(line + length - mark, CASE_DEFAULT_MARK, mark) != 0) {
            memmove(kept, line, length);
            kept += length;
        }
        line += length;
    }
    *kept = '\0';
}

/* Whether a file is a written case that states this text. */
static bool holds_case(const char *folder, const char *name, const char *text) {
    Path path;
    Error error;
    CaseText found;
    if (path_join(folder, name, &path, &error) != STATUS_OK ||
        case_read_text(path.text, &found, &error) != STATUS_OK) {
        return false;
    }
    const bool is_written = strncmp(found.text, CASE_WRITTEN_MARK, strlen(CASE_WRITTEN_MARK)) == 0;
    keep_stated(found.text);
    const bool is_same = is_written && strcmp(found.text, text) == 0;
    free(found.text);
    return is_same;
}

Status restart_check_afresh(const char *folder, const Case *loaded, Error *error) {
    if (!has_finished(folder)) {
        return STATUS_OK;
    }
    char *const text = case_as_text(loaded);
    if (!text) {
        return ERROR_MEMORY(error);
    }
    keep_stated(text);
    const bool is_same =
        holds_case(folder, "case.ini", text) || holds_case(folder, "case_as_run.ini", text);
    free(text);
    return is_same ? STATUS_OK
                   : ERROR_INPUT(error,
                                 "%.1500s holds no checkpoint, but the finished results of another "
                                 "case; give another folder, or --overwrite to replace them",
                                 folder);
}
