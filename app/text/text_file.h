/* Text files as editors save them. */
#ifndef APP_TEXT_TEXT_FILE_H
#define APP_TEXT_TEXT_FILE_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

/* Reads UTF-8, UTF-16 or UTF-32 into a new UTF-8 string with "\n" line ends and no byte-order
 * mark. A line that is none of these is taken for Windows-1252, and `guessed` says so. A file over
 * the limit is refused unread, and a pipe once it passes it. Memory follows the size, not the
 * limit. */
Status text_file_read(const char *path, size_t most_bytes, char **text, bool *guessed,
                      Error *error);

bool text_is_utf8(const char *text);

#endif
