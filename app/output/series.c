#include "app/output/series.h"

#include "app/output/files.h"
#include "app/output/gas_grid.h"
#include "app/output/parcel_grid.h"
#include "app/output/pieces.h"
#include "app/output/trajectories.h"
#include "app/text/text.h"
#include "base/memory.h"
#include "bdim/mesh/part.h"
#include "simulation/results/monitor.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

#define FRAME_FOLDER PIECES_FOLDER
#define MEAN_GRID "gas_mean"
#define MEAN_FILE MEAN_GRID ".vtu"
#define INDEX_START                                                                                \
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n"
#define INDEX_ENTRY "<DataSet timestep=\"%s\" file=\"%s\"/>\n"

#define INDEX_END "</Collection>\n</VTKFile>\n"

enum {
    FRAME_DIGITS = 6
};

typedef enum {
    GAS,
    PARTICLES,
    KINDS,
} Kind;

static const char *const kind_names[KINDS] = {"gas", "particles"};

typedef struct {
    char text[64];
} Name;

static Name grid_name(Kind kind, int frame) {
    Name name;
    snprintf(name.text, sizeof name.text, "%s_%0*d", kind_names[kind], FRAME_DIGITS, frame);
    return name;
}

static Name frame_name(Kind kind, int frame, bool has_pieces) {
    Name name;
    snprintf(name.text, sizeof name.text, FRAME_FOLDER "/%.40s.%s", grid_name(kind, frame).text,
             has_pieces ? "pvtu" : "vtu");
    return name;
}

static Name index_name(Kind kind) {
    Name name;
    snprintf(name.text, sizeof name.text, "%s.pvd", kind_names[kind]);
    return name;
}

struct Series {
    const Setup *setup;
    const Ranks *ranks; /* null unless there are several */
    const char *folder;
    int frame_count;
    int frame_capacity;
    int synced_count;        /* the first frames, which are known to be on the disk */
    int listed_count[KINDS]; /* in each index */
    double *times;           /* s, of the frames */
    GasGrid gas;
};

static bool is_frame_of(const char *name, const char *series_name) {
    const size_t length = strlen(series_name);
    if (strncmp(name, series_name, length) != 0 || name[length] != '_') {
        return false;
    }
    const size_t digits = strspn(name + length + 1, "0123456789");
    const char *const ending = name + length + 1 + digits;
    return digits >= FRAME_DIGITS && (strcmp(ending, ".vtu") == 0 || pieces_has_ending(ending));
}

static bool is_piece_of_mean(const char *name) {
    return strncmp(name, MEAN_GRID, strlen(MEAN_GRID)) == 0 &&
           pieces_has_ending(name + strlen(MEAN_GRID));
}

/* Those from number `first` on, and the pieces of the time means. */
static Status remove_frames(const char *folder, int first, Error *error) {
    Path frames;
    TRY(path_join(folder, FRAME_FOLDER, &frames, error));
    DIR *const listing = opendir(frames.text);
    if (!listing) {
        return STATUS_OK;
    }
    Status status = STATUS_OK;
    for (const struct dirent *item = readdir(listing); item && status == STATUS_OK;
         item = readdir(listing)) {
        if (is_piece_of_mean(item->d_name) ||
            ((is_frame_of(item->d_name, "gas") || is_frame_of(item->d_name, "particles")) &&
             strtol(strchr(item->d_name, '_') + 1, NULL, 10) >= first)) {
            status = folder_remove_file(frames.text, item->d_name, error);
        }
    }
    closedir(listing);
    return status;
}

Status series_remove(const char *folder, Error *error) {
    TRY(folder_remove_file(folder, "gas.pvd", error));
    TRY(folder_remove_file(folder, "particles.pvd", error));
    return remove_frames(folder, 0, error);
}

static Status prepare(Series *series, const Mesh *mesh, bool is_linear, Error *error) {
    Path frames;
    TRY(path_join(series->folder, FRAME_FOLDER, &frames, error));
    TRY(ON_FIRST_RANK(series->ranks, folder_create(frames.text, error), error));
    return gas_grid_initialise(mesh, is_linear, &series->gas, error);
}

Status series_create(const Case *loaded, const Mesh *mesh, const char *folder, Series **series,
                     Error *error) {
    Series *created = NULL;
    if (!ALLOCATE(created, 1)) {
        return ERROR_MEMORY(error);
    }
    *created = (Series){.setup = &loaded->setup,
                        .ranks = ranks_count(mesh_ranks(mesh)) > 1 ? mesh_ranks(mesh) : NULL,
                        .folder = folder};
    const Status status =
        prepare(created, mesh, loaded->output.vtk_cells == VTK_CELLS_LINEAR, error);
    if (status != STATUS_OK) {
        series_destroy(created);
        return status;
    }
    *series = created;
    return STATUS_OK;
}

void series_destroy(Series *series) {
    if (series) {
        gas_grid_release(&series->gas);
        free(series->times);
        free(series);
    }
}

/* Opens a .pvd file at the place for its next frame. */
static Status open_index(const Series *series, Kind kind, OutputFile *file, Error *error) {
    if (series->listed_count[kind] == 0) {
        TRY(output_open(series->folder, index_name(kind).text, file, error));
        fputs(INDEX_START, file->stream);
        return STATUS_OK;
    }
    TRY(path_join(series->folder, index_name(kind).text, &file->path, error));
    file->stream = fopen(file->path.text, "r+b");
    if (file->stream && fseek(file->stream, -(long)strlen(INDEX_END), SEEK_END) == 0) {
        return STATUS_OK;
    }
    error_write(error, "cannot write %.1500s: %s", file->path.text, strerror(errno));
    if (file->stream) {
        fclose(file->stream);
    }
    return STATUS_FAILED;
}

static Status list_frame(Series *series, Kind kind, Name frame, double time, Error *error) {
    OutputFile file;
    TRY(open_index(series, kind, &file, error));
    fprintf(file.stream, INDEX_ENTRY INDEX_END, text_from_number(time).text, frame.text);
    series->listed_count[kind]++;
    return output_close(&file, error);
}

static Status write_frame(Series *series, Kind kind, const VtuGrid *grid, double time,
                          Error *error) {
    const Name frame = frame_name(kind, series->frame_count, series->ranks != NULL);
    TRY(series->ranks ? pieces_write(series->ranks, grid, series->folder,
                                     grid_name(kind, series->frame_count).text, true, error)
                      : vtu_write(grid, series->folder, frame.text, error));
    return ON_FIRST_RANK(series->ranks, list_frame(series, kind, frame, time, error), error);
}

static Status add_parcels(Series *series, const Cloud *cloud, double time, Error *error) {
    VtuGrid grid = {0};
    Status status = parcel_grid_encode(series->setup, cloud, &grid, error);
    if (status == STATUS_OK) {
        status = write_frame(series, PARTICLES, &grid, time, error);
    }
    vtu_release(&grid);
    return status;
}

Status series_add(Series *series, const Simulation *simulation, Error *error) {
    const double time = simulation_time(simulation);
    if (series->frame_count == series->frame_capacity) {
        if (!GROW(series->times, series->frame_count, 2 * (size_t)series->frame_count + 16)) {
            return ERROR_MEMORY(error);
        }
        series->frame_capacity = 2 * series->frame_count + 16;
    }
    series->times[series->frame_count] = time;
    TRY(gas_grid_set_present(&series->gas, simulation, error));
    TRY(write_frame(series, GAS, &series->gas.vtu, time, error));
    if (ranks_any(series->ranks, cloud_total(simulation_cloud(simulation)) > 0)) {
        TRY(add_parcels(series, simulation_cloud(simulation), time, error));
    }
    series->frame_count++;
    return STATUS_OK;
}

Status series_write_ending(Series *series, const Simulation *simulation, Error *error) {
    const Monitor *const monitor = simulation_monitor(simulation);
    if (monitor->mean_duration > 0) {
        TRY(gas_grid_set_means(&series->gas, simulation, error));
        TRY(series->ranks ? pieces_write(series->ranks, &series->gas.vtu, series->folder, MEAN_GRID,
                                         false, error)
                          : vtu_write(&series->gas.vtu, series->folder, MEAN_FILE, error));
    }
    return ON_FIRST_RANK(series->ranks,
                         trajectories_write(series->folder, simulation_trajectories(simulation),
                                            simulation_cloud(simulation), error),
                         error);
}

Status series_remove_ending(const char *folder, Error *error) {
    TRY(folder_remove_file(folder, MEAN_FILE, error));
    TRY(folder_remove_file(folder, MEAN_GRID ".pvtu", error));
    return folder_remove_file(folder, TRAJECTORIES_FILE, error);
}

static Status sync_frames(const Series *series, Error *error) {
    const int rank = ranks_rank(series->ranks);
    for (int f = series->synced_count; f < series->frame_count; f++) {
        for (Kind kind = GAS; kind < KINDS; kind++) {
            if (rank == 0) {
                TRY(folder_sync_file(series->folder,
                                     frame_name(kind, f, series->ranks != NULL).text, error));
            }
            if (series->ranks) {
                TRY(folder_sync_file(series->folder,
                                     pieces_name(grid_name(kind, f).text, rank).text, error));
            }
        }
    }
    return STATUS_OK;
}

Status series_sync(Series *series, Error *error) {
    if (series->synced_count == series->frame_count) {
        return STATUS_OK;
    }
    TRY(ranks_agree(series->ranks, sync_frames(series, error), error));
    Path frames;
    TRY(path_join(series->folder, FRAME_FOLDER, &frames, error));
    folder_sync(frames.text);
    folder_sync(series->folder);
    series->synced_count = series->frame_count;
    return STATUS_OK;
}

void series_archive(Series *series, Archive *archive) {
    if (archive_is_loading(archive)) {
        const int count = archive_length(archive, "frame_times", ARCHIVE_DOUBLE);
        if (archive_require(archive, count >= 0, "frame_times") &&
            ARCHIVE_ALLOCATE(archive, series->times, count)) {
            series->frame_capacity = series->frame_count = count;
        }
    }
    archive_values(archive, "frame_times", ARCHIVE_DOUBLE, series->times,
                   (size_t)series->frame_count);
}

/* Version 0.2.0 wrote frames without parcels. A grid's size stands in its first lines. */
static Status remove_if_empty(const char *folder, const char *name, Error *error) {
    Path path;
    TRY(path_join(folder, name, &path, error));
    char start[512] = "";
    FILE *const file = folder_has_file(folder, name) ? fopen(path.text, "rb") : NULL;
    if (file) {
        start[fread(start, 1, sizeof start - 1, file)] = '\0';
        fclose(file);
    }
    return strstr(start, "NumberOfPoints=\"0\"") ? folder_remove_file(folder, name, error)
                                                 : STATUS_OK;
}

/* A series without frames has no index. */
static Status write_index(Series *series, Kind kind, Error *error) {
    OutputFile file;
    TRY(output_open(series->folder, index_name(kind).text, &file, error));
    fputs(INDEX_START, file.stream);
    series->listed_count[kind] = 0;
    for (int f = 0; f < series->frame_count; f++) {
        /* A resumed run may have had other ranks before. */
        const Name frame =
            frame_name(kind, f, folder_has_file(series->folder, frame_name(kind, f, true).text));
        if (folder_has_file(series->folder, frame.text)) {
            fprintf(file.stream, INDEX_ENTRY, text_from_number(series->times[f]).text, frame.text);
            series->listed_count[kind]++;
        }
    }
    fputs(INDEX_END, file.stream);
    TRY(output_close(&file, error));
    return series->listed_count[kind] > 0
               ? STATUS_OK
               : folder_remove_file(series->folder, index_name(kind).text, error);
}

Status series_rewind(Series *series, Error *error) {
    for (int f = 0; f < series->frame_count; f++) {
        TRY(remove_if_empty(series->folder, frame_name(PARTICLES, f, false).text, error));
    }
    TRY(write_index(series, GAS, error));
    TRY(write_index(series, PARTICLES, error));
    return remove_frames(series->folder, series->frame_count, error);
}
