#include "app/verify/shipped_case.h"

#include "app/commands/shipped.h"
#include "base/memory.h"

static const char *shipped_text(const char *name) {
    const ShippedFile *file = shipped_files;
    while (file->name && strcmp(file->name, name) != 0) {
        file++;
    }
    return file->name ? file->text : "";
}

Status study_write_mesh(const Study *study, const char *name, Path *path, Error *error) {
    OutputFile mesh;
    TRY(output_open(study->folder, name, &mesh, error));
    fputs(shipped_text(name), mesh.stream);
    *path = mesh.path;
    return output_close(&mesh, error);
}

Status study_case_load(const Study *study, const StudyCase *wanted, Case **loaded, Error *error) {
    const char *options[STUDY_CASE_OPTIONS + 1];
    int count = 0;
    Path mesh;
    char file[sizeof mesh.text + 16];
    if (wanted->mesh) {
        TRY(study_write_mesh(study, wanted->mesh, &mesh, error));
        snprintf(file, sizeof file, "mesh.file=%s", mesh.text);
        options[count++] = file;
    }
    for (int o = 0; o < STUDY_CASE_OPTIONS && wanted->options[o]; o++) {
        options[count++] = wanted->options[o];
    }
    const CaseText contents = {
        .text = strdup(wanted->text ? wanted->text : shipped_text(wanted->name))};
    const CaseRequest request = {
        .path = wanted->name, .option_count = count, .options = options, .contents = &contents};
    const Status status =
        contents.text ? case_load(&request, study->stream, loaded, error) : ERROR_MEMORY(error);
    free(contents.text);
    return status;
}
