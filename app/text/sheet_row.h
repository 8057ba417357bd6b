/* Cuts CSV text into rows and cells, after RFC 4180. */
#ifndef APP_TEXT_SHEET_ROW_H
#define APP_TEXT_SHEET_ROW_H

#include <stdbool.h>
#include <stddef.h>

enum {
    SHEET_MOST_COLUMNS = 16384,
    SHEET_MOST_ROW_BYTES = 1 << 20,
};

typedef struct {
    const char *next;
    int line;
    char separator;
} SheetCursor;

typedef enum {
    ROW_SOUND,
    ROW_OPEN_QUOTE,
    ROW_TOO_LONG,
} RowFault;

typedef struct {
    const char *start; /* in the text */
    int line;
    int count; /* of cells, up to the last that is not empty */
    RowFault fault;
    char **cells; /* unquoted, trimmed and with plain signs */
    char *letters;
    size_t room;
} SheetRow;

/* Takes room for any row of a text of that length. Release it after a failure too. */
bool sheet_row_prepare(SheetRow *row, size_t text_length);
void sheet_row_release(SheetRow *row);

/* Cuts the row at the cursor, and moves past it. A quoted cell may hold line ends, unless
 * `is_one_line`. After a fault, the cursor is at the line after the row's first. */
void sheet_row_cut(SheetCursor *cursor, bool is_one_line, SheetRow *row);

/* Empty past either end of the row. */
static inline const char *sheet_row_cell(const SheetRow *row, int index) {
    return index >= 0 && index < row->count ? row->cells[index] : "";
}

void sheet_skip_line(SheetCursor *cursor);

#endif
