/* drybem init. */
#include "app/commands/commands.h"

#include "app/commands/shipped.h"
#include "app/text/text.h"
#include "base/memory.h"

#include <sys/stat.h>

/* Where a shipped case looks for its mesh. The written one has it beside itself. */
#define MESH_FOLDER "../meshes/"

enum {
    MOST_FILES = 3 /* the case, its mesh and the mesh's geometry */
};

/* Zero unless the name ends with this extension. */
static int stem_length(const char *name, const char *extension) {
    const char *const dot = strrchr(name, '.');
    return dot && text_matches(dot, extension) ? (int)(dot - name) : 0;
}

/* The first sentence of the comment that a case starts with. */
static void print_purpose(const char *text) {
    for (text += strspn(text, "# "); *text && *text != ':';) {
        const size_t gap = strspn(text + 1, "\n# ");
        const char next = text[1 + gap];
        if (*text == '.' && gap > 0 && (next == '[' || (next >= 'A' && next <= 'Z'))) {
            break;
        }
        putchar(*text);
        if (gap > 0) {
            putchar(' ');
        }
        text += 1 + gap;
    }
}

static void list_cases(void) {
    puts("Cases (drybem init NAME):");
    for (const ShippedFile *file = shipped_files; file->name; file++) {
        if (stem_length(file->name, ".ini") > 0) {
            printf("  %-23.*s ", stem_length(file->name, ".ini"), file->name);
            print_purpose(file->text);
            putchar('\n');
        }
    }
}

static Status find_case(const char *name, const ShippedFile **found, Error *error) {
    char wanted[128];
    snprintf(wanted, sizeof wanted, "%.100s%s", name, stem_length(name, ".ini") ? "" : ".ini");
    Nearest nearest = {.word = wanted};
    for (*found = shipped_files; (*found)->name; (*found)++) {
        if (text_matches((*found)->name, wanted)) {
            return STATUS_OK;
        }
        if (stem_length((*found)->name, ".ini") > 0) {
            nearest_offer(&nearest, (*found)->name);
        }
    }
    return ERROR_INPUT(error, "there is no case '%.200s'; the nearest is '%.*s' (see drybem init)",
                       name, nearest.name ? stem_length(nearest.name, ".ini") : 0,
                       nearest.name ? nearest.name : "");
}

/* The mesh that a case names, and its geometry. Gives their number. */
static int find_mesh_files(const char *case_text, ShippedFile files[MOST_FILES - 1]) {
    const char *mesh = strstr(case_text, MESH_FOLDER);
    int count = 0;
    for (const ShippedFile *file = shipped_files; mesh && file->name; file++) {
        const int stem = stem_length(file->name, ".msh") + stem_length(file->name, ".geo");
        if (stem > 0 && count < MOST_FILES - 1 &&
            strncmp(mesh + strlen(MESH_FOLDER), file->name, (size_t)stem + 1) == 0) {
            files[count++] = *file;
        }
    }
    return count;
}

static Status check_free(const char *folder, const ShippedFile *file, Error *error) {
    Path path;
    TRY(path_join(folder, file->name, &path, error));
    struct stat found;
    if (lstat(path.text, &found) == 0 && !folder_file_holds(folder, file->name, file->text)) {
        return ERROR_INPUT(error,
                           "%.1500s is there already and differs, so nothing was written; give "
                           "another folder with -o, or --overwrite to replace it",
                           path.text);
    }
    return STATUS_OK;
}

static Status write_files(const Options *options, const ShippedFile *files, int count,
                          Error *error) {
    const char *const folder = options->output ? options->output : ".";
    for (int f = 0; f < count && !options_have(options, OPTION_OVERWRITE); f++) {
        TRY(check_free(folder, &files[f], error));
    }
    TRY(folder_create(folder, error));
    for (int f = 0; f < count; f++) {
        if (!folder_file_holds(folder, files[f].name, files[f].text)) {
            OutputFile file;
            TRY(output_open(folder, files[f].name, &file, error));
            fputs(files[f].text, file.stream);
            TRY(output_close(&file, error));
        }
        printf("%s%s%s\n", options->output ? folder : "", options->output ? "/" : "",
               files[f].name);
    }
    return STATUS_OK;
}

Status command_init(const Options *options, Error *error) {
    TRY(options_check(options, OPTIONS_COMMON & ~(unsigned)OPTION_SET, error));
    if (!options->operand) {
        list_cases();
        return STATUS_OK;
    }
    const ShippedFile *shipped = NULL;
    TRY(find_case(options->operand, &shipped, error));
    char *const text = strdup(shipped->text);
    if (!text) {
        return ERROR_MEMORY(error);
    }
    text_replace(text, MESH_FOLDER, "");
    ShippedFile files[MOST_FILES] = {{shipped->name, text}};
    const int count = 1 + find_mesh_files(shipped->text, files + 1);
    const Status status = write_files(options, files, count, error);
    free(text);
    return status;
}
