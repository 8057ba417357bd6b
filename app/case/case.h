/* A case file, read, checked and put together as the Setup of a run. */
#ifndef APP_CASE_CASE_H
#define APP_CASE_CASE_H

#include "app/case/keys.h"
#include "include/drybem.h"

#include <stdio.h>

typedef enum {
    CASE_SIMULATION,
    CASE_PARTICLE,  /* the gas, materials and injectors; no mesh is built */
    CASE_MESH,      /* the mesh alone */
    CASE_AS_GIVEN,  /* whichever of these the case's sections serve */
    CASE_MESH_FILE, /* CASE_MESH, with `path` the mesh file itself */
} CasePurpose;

typedef struct {
    char *text;
    bool is_guessed; /* see text_file_read */
} CaseText;

/* The caller frees the text. */
Status case_read_text(const char *path, CaseText *contents, Error *error);

/* A program's own, which takes the place of [material NAME]. */
typedef struct {
    char *name;
    DrybemMaterial given;
} OwnMaterial;

typedef struct {
    const char *path;
    CasePurpose purpose;
    int option_count;
    const char *const *options; /* SECTION[.NAME].KEY=VALUE */
    const char *const *flags;   /* null, or for each option what Origin.flag is */
    const CaseText *contents;   /* of the file; null to have it read */
    int material_count;
    const OwnMaterial *materials;
    /* Null, or the checkpoint that the run will go on from. A model that the case leaves to a
     * default is then the one that the checkpoint was started with. */
    Archive *resumed;
    const Ranks *ranks; /* that will share the run, or null; some defaults depend on them */
} CaseRequest;

typedef struct {
    CasePurpose purpose; /* one of the first three */
    Setup setup;
    OutputSettings output;
    Mesh *mesh;
    bool is_refined; /* the mesh has been split as mesh.refine asks */
    Document *document;
} Case;

/* Prints every mistake and note to `messages`, one on a line. */
Status case_load(const CaseRequest *request, FILE *messages, Case **loaded, Error *error);
/* The same with those lines in a string, which the caller frees, also after a failure. */
Status case_load_quietly(const CaseRequest *request, char **messages, Case **loaded, Error *error);
void case_destroy(Case *loaded);

/* Changes the coupling, also in what case_write gives. */
void case_set_coupling(Case *loaded, Coupling coupling, GasEffects effects);

/* The first line that case_write gives starts with this. */
#define CASE_WRITTEN_MARK "# The case as drybem ran it"
/* Ends each of its lines that the case did not state. */
#define CASE_DEFAULT_MARK "  # default"

/* The case with its defaults filled in. It runs as it is, from any folder. */
void case_write(const Case *loaded, FILE *stream);
/* The same in a new string. Null when out of memory. */
char *case_as_text(const Case *loaded);
/* As the given version of drybem would have written it, less the later keys that have their former
 * values. So a new key changes this text only for the cases whose results it can change. */
char *case_as_former_text(const Case *loaded, const char *version);

#endif
