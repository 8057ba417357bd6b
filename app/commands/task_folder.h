/* Keeps the tasks of a job that do not share a run out of each other's folder. */
#ifndef APP_COMMANDS_TASK_FOLDER_H
#define APP_COMMANDS_TASK_FOLDER_H

#include "app/output/files.h"

/* All zero holds nothing. */
typedef struct {
    bool is_held;
    int file;
    Path path;
} FolderClaim;

/* Fails if another task holds the folder. A file system without locks grants every claim. */
Status task_folder_claim(const char *folder, long tasks, FolderClaim *claim, Error *error);
void task_folder_release(FolderClaim *claim);

#endif
