#include "app/commands/task_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define LOCK_FILE "task.lock"

Status task_folder_claim(const char *folder, long tasks, FolderClaim *claim, Error *error) {
    TRY(folder_create(folder, error));
    TRY(path_join(folder, LOCK_FILE, &claim->path, error));
    claim->file = open(claim->path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (claim->file < 0) {
        return ERROR_FAILED(error, "cannot write %.1500s: %s", claim->path.text, strerror(errno));
    }
    const struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(claim->file, F_SETLK, &whole) != 0 && (errno == EACCES || errno == EAGAIN)) {
        close(claim->file);
        return ERROR_INPUT(error,
                           "another of the %ld tasks of this job is writing %.1500s, and this "
                           "drybem cannot share a run among them; build it with make PETSC=yes, "
                           "or give each task a folder of its own with -o",
                           tasks, folder);
    }
    claim->is_held = true;
    return STATUS_OK;
}

void task_folder_release(FolderClaim *claim) {
    if (claim->is_held) {
        unlink(claim->path.text);
        close(claim->file);
    }
    *claim = (FolderClaim){0};
}
