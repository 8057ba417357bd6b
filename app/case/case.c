#include "app/case/case.h"

#include "app/case/assemble.h"
#include "app/case/resolve.h"
#include "app/case/syntax.h"
#include "app/text/text.h"
#include "app/text/text_file.h"
#include "base/memory.h"
#include "bem_particle/lumped/own_law.h"

#include <string.h>

static bool has_section(const Document *document, SectionKind kind) {
    return document->first[kind] && document->first[kind]->is_given;
}

static CasePurpose purpose_of(const Document *document, CasePurpose asked) {
    if (asked != CASE_AS_GIVEN) {
        return asked == CASE_MESH_FILE ? CASE_MESH : asked;
    }
    bool has_more_than_mesh = false;
    for (SectionKind kind = 0; kind < SECTION_KINDS; kind++) {
        has_more_than_mesh |= kind != SECTION_MESH && has_section(document, kind);
    }
    if (has_section(document, SECTION_MESH)) {
        return has_more_than_mesh ? CASE_SIMULATION : CASE_MESH;
    }
    const bool needs_mesh =
        has_section(document, SECTION_BOUNDARY) || has_section(document, SECTION_FLOW) ||
        has_section(document, SECTION_SOURCE) || has_section(document, SECTION_PROBE);
    return has_section(document, SECTION_INJECTOR) && !needs_mesh ? CASE_PARTICLE : CASE_SIMULATION;
}

static bool is_needed(CasePurpose purpose, SectionKind kind) {
    if (purpose == CASE_PARTICLE) {
        return kind != SECTION_MESH && kind != SECTION_FLOW;
    }
    return purpose == CASE_SIMULATION || kind == SECTION_MESH;
}

Status case_read_text(const char *path, CaseText *contents, Error *error) {
    *contents = (CaseText){0};
    return text_file_read(path, DOCUMENT_MOST_BYTES, &contents->text, &contents->is_guessed, error);
}

static Status take_text(const CaseText *contents, Document *document, Error *error) {
    if (contents->is_guessed) {
        document_note(document, (Origin){0}, "the file is not UTF-8, and was read as Windows-1252");
    }
    return syntax_read_text(document, contents->text, error);
}

/* A key that an option gave the section would be lost in silence. */
static void take_material(const OwnMaterial *own, Document *document) {
    Section *section = document_find(document, SECTION_MATERIAL, own->name);
    if (!section) {
        section = document_open_section(document, "material", own->name, (Origin){0});
    }
    OwnLaw *const law = document_allocate(document, 1, sizeof *law);
    if (!section || !law) {
        return;
    }
    for (const Entry *entry = section->entries; entry; entry = entry->next) {
        if (entry->origin.option && entry->text[0]) {
            document_mistake(document, section, entry->origin,
                             "[%s] is a registered material, which has no keys", section->title);
        }
    }
    section->is_registered = true;
    section->record.material.settings = own_law_initialise(&own->given, law);
}

static Status take_file(Document *document, Error *error) {
    CaseText contents;
    TRY(case_read_text(document->path, &contents, error));
    const Status status = take_text(&contents, document, error);
    free(contents.text);
    return status;
}

static Status read_document(const CaseRequest *request, Document *document, Error *error) {
    const char *const dot = strrchr(request->path, '.');
    if (dot && text_matches(dot, ".geo")) {
        return ERROR_INPUT(error,
                           "%.700s is a Gmsh geometry, and neither a case nor a mesh. Make a mesh "
                           "of it with: gmsh -3 -order 2 \"%.700s\"; then name the .msh file in "
                           "mesh.file",
                           request->path, request->path);
    }
    if (request->purpose == CASE_MESH_FILE) {
        const char *const slash = strrchr(request->path, '/');
        document_put(document, document_single(document, SECTION_MESH), "file",
                     slash ? slash + 1 : request->path, (Origin){0});
    } else if (request->contents) {
        TRY(take_text(request->contents, document, error));
    } else {
        TRY(take_file(document, error));
    }
    for (int o = 0; o < request->option_count; o++) {
        syntax_read_option(document, request->flags ? request->flags[o] : NULL,
                           request->options[o]);
    }
    for (int m = 0; m < request->material_count; m++) {
        take_material(&request->materials[m], document);
    }
    return STATUS_OK;
}

static Status load(const CaseRequest *request, Case *loaded, Error *error) {
    Document *const document = loaded->document;
    TRY(read_document(request, document, error));
    loaded->purpose = purpose_of(document, request->purpose);
    document->resumed = request->resumed;
    document->ranks = request->ranks;
    for (SectionKind kind = 0; kind < SECTION_KINDS; kind++) {
        FOR_SECTIONS (section, document, kind) {
            if (!section->is_registered &&
                (section->is_given || is_needed(loaded->purpose, kind))) {
                resolve_section(document, section, loaded->purpose == CASE_SIMULATION);
            }
        }
    }
    document->resumed = NULL;
    TRY(assemble_case(loaded, error));
    if (document->is_out_of_memory) {
        return ERROR_MEMORY(error);
    }
    if (document->mistake_count > 0) {
        return ERROR_INPUT(error, "%d mistake%s in %s%s", document->mistake_count,
                           document->mistake_count == 1 ? "" : "s", request->path,
                           document->mistake_count > DOCUMENT_MESSAGES ? ", not all shown" : "");
    }
    return STATUS_OK;
}

Status case_load(const CaseRequest *request, FILE *messages, Case **loaded, Error *error) {
    Case *created = NULL;
    if (!ALLOCATE(created, 1)) {
        return ERROR_MEMORY(error);
    }
    Status status = document_create(request->path, &created->document, error);
    if (status == STATUS_OK) {
        status = load(request, created, error);
        created->setup.ranks = request->ranks;
        document_print_messages(created->document, messages);
    }
    if (status != STATUS_OK) {
        case_destroy(created);
        return status;
    }
    *loaded = created;
    return STATUS_OK;
}

Status case_load_quietly(const CaseRequest *request, char **messages, Case **loaded, Error *error) {
    size_t size = 0;
    *messages = NULL;
    FILE *const stream = open_memstream(messages, &size);
    if (!stream) {
        return ERROR_MEMORY(error);
    }
    const Status status = case_load(request, stream, loaded, error);
    fclose(stream); /* out of memory, it leaves fewer messages or none */
    return status;
}

void case_destroy(Case *loaded) {
    if (loaded) {
        mesh_destroy(loaded->mesh);
        document_destroy(loaded->document);
        free(loaded);
    }
}

static bool is_effect(const Key *key) {
    const size_t first = offsetof(Record, run.effects);
    return key->section == SECTION_RUN && key->offset >= first &&
           key->offset < first + sizeof(GasEffects);
}

void case_set_coupling(Case *loaded, Coupling coupling, GasEffects effects) {
    const size_t first = offsetof(Record, run.effects);
    loaded->setup.run.coupling = coupling;
    loaded->setup.run.effects = effects;
    for (int k = 0; k < key_count(); k++) {
        const Key *const key = key_at(k);
        if (key->section == SECTION_RUN && key->offset == offsetof(Record, run.coupling)) {
            document_single(loaded->document, SECTION_RUN)->values[k].text =
                key->choice((int)coupling);
        } else if (is_effect(key)) {
            bool is_on = false;
            memcpy(&is_on, (const char *)&effects + (key->offset - first), sizeof is_on);
            document_single(loaded->document, SECTION_RUN)->values[k].text = key->choice(is_on);
        }
    }
}

/* Whether a default must go on following the keys that it came from. A comparison may have given
 * an effect another value than its coupling would. */
static bool is_following(const Case *loaded, const Key *key, const char *text) {
    if (is_effect(key)) {
        return strcmp(text, key->choice(loaded->setup.run.coupling == COUPLING_FULL)) == 0;
    }
    return key->partner ||
           (key->follows_gas &&
            document_single(loaded->document, SECTION_GAS)->record.gas.film == FILM_REAL);
}

static void write_section(const Case *loaded, const Section *section, bool omits_former,
                          FILE *stream) {
    bool has_header = false;
    for (int k = 0; k < key_count(); k++) {
        const Key *const key = key_at(k);
        const Value *const value = &section->values[k];
        if (!value->text ||
            (omits_former && key->former && strcmp(key->former, value->text) == 0)) {
            continue;
        }
        if (!has_header) {
            fprintf(stream, "\n[%s%s", section_kind_name(section->kind),
                    section->name[0] ? " " : "");
            syntax_write_text(section->name, stream);
            fputs("]\n", stream);
            has_header = true;
        }
        /* A line would be read back as stated, and no longer follow the keys that it came from. */
        const bool is_comment =
            !omits_former && !value->entry && is_following(loaded, key, value->text);
        fprintf(stream, "%s%s = ", is_comment ? "# " : "", key->name);
        if (key->kind == VALUE_NAME || key->kind == VALUE_PATH) {
            syntax_write_text(value->text, stream);
        } else {
            fputs(value->text, stream);
        }
        fputs(value->entry ? "\n" : CASE_DEFAULT_MARK "\n", stream);
    }
}

static void write_as(const Case *loaded, const char *version, bool omits_former, FILE *stream) {
    fprintf(stream, CASE_WRITTEN_MARK " (version %s), with the defaults filled in.\n", version);
    for (SectionKind kind = 0; kind < SECTION_KINDS; kind++) {
        FOR_SECTIONS (section, loaded->document, kind) {
            write_section(loaded, section, omits_former, stream);
        }
    }
}

void case_write(const Case *loaded, FILE *stream) {
    write_as(loaded, DRYBEM_VERSION, false, stream);
}

static char *text_as(const Case *loaded, const char *version, bool omits_former) {
    char *text = NULL;
    size_t size = 0;
    FILE *const stream = open_memstream(&text, &size);
    if (!stream) {
        return NULL;
    }
    write_as(loaded, version, omits_former, stream);
    if (fclose(stream) != 0) {
        free(text);
        return NULL;
    }
    return text;
}

char *case_as_text(const Case *loaded) {
    return text_as(loaded, DRYBEM_VERSION, false);
}

char *case_as_former_text(const Case *loaded, const char *version) {
    return text_as(loaded, version, true);
}
