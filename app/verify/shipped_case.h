/* Case files for the studies: the shipped ones, or a text. */
#ifndef APP_VERIFY_SHIPPED_CASE_H
#define APP_VERIFY_SHIPPED_CASE_H

#include "app/case/case.h"
#include "app/output/files.h"
#include "app/verify/study.h"

enum {
    STUDY_CASE_OPTIONS = 8
};

typedef struct {
    const char *name; /* of the file, with its ending */
    const char *text; /* null for that of the shipped case of this name */
    const char *mesh; /* a shipped mesh, which is written to the study's folder; or null */
    const char *options[STUDY_CASE_OPTIONS]; /* as for --set, up to the first that is null */
} StudyCase;

/* Writes a shipped mesh into the study's folder. */
Status study_write_mesh(const Study *study, const char *name, Path *path, Error *error);

Status study_case_load(const Study *study, const StudyCase *wanted, Case **loaded, Error *error);

#endif
