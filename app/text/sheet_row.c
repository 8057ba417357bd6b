#include "app/text/sheet_row.h"

#include "app/text/number.h"
#include "app/text/text.h"
#include "base/memory.h"

bool sheet_row_prepare(SheetRow *row, size_t text_length) {
    *row = (SheetRow){0};
    row->room = (text_length < SHEET_MOST_ROW_BYTES ? text_length : SHEET_MOST_ROW_BYTES) + 2;
    const size_t cells = row->room < SHEET_MOST_COLUMNS ? row->room : SHEET_MOST_COLUMNS;
    return ALLOCATE(row->letters, row->room) && ALLOCATE(row->cells, cells);
}

void sheet_row_release(SheetRow *row) {
    free(row->letters);
    free(row->cells);
    *row = (SheetRow){0};
}

void sheet_skip_line(SheetCursor *cursor) {
    cursor->next += strcspn(cursor->next, "\n");
    cursor->next += *cursor->next != '\0';
    cursor->line++;
}

/* Copies one cell to `*to`, and leaves the cursor at what ended it and `*to` past its zero. */
static RowFault copy_cell(SheetCursor *cursor, bool is_one_line, char **to, const char *limit) {
    const char *from = cursor->next;
    char *const cell = *to;
    char *end = cell;
    while (*from == ' ' || (*from == '\t' && cursor->separator != '\t')) {
        from++;
    }
    bool is_quoted = *from == '"';
    bool is_ascii = true;
    for (from += is_quoted; *from && end < limit; from++) {
        if (*from == '\n' ? !is_quoted || is_one_line : *from == cursor->separator && !is_quoted) {
            break;
        }
        if (is_quoted && *from == '"' && from[1] != '"') {
            is_quoted = false;
            continue;
        }
        from += is_quoted && *from == '"';
        cursor->line += *from == '\n';
        is_ascii &= (unsigned char)*from < 0x80;
        *end++ = *from;
    }
    if (is_quoted || end >= limit) {
        return is_quoted ? ROW_OPEN_QUOTE : ROW_TOO_LONG;
    }
    *end = '\0';
    if (!is_ascii) {
        number_plain_signs(cell);
    }
    cursor->next = from;
    *to = end + 1;
    return ROW_SOUND;
}

void sheet_row_cut(SheetCursor *cursor, bool is_one_line, SheetRow *row) {
    const SheetCursor start = *cursor;
    row->start = cursor->next;
    row->line = cursor->line;
    row->count = 0;
    char *to = row->letters;
    for (int index = 0;; index++) {
        char *const raw = to;
        row->fault = copy_cell(cursor, is_one_line, &to, row->letters + row->room - 1);
        if (row->fault != ROW_SOUND) {
            break;
        }
        char *const cell = text_trim(raw);
        if (index < SHEET_MOST_COLUMNS) {
            row->cells[index] = cell;
            row->count = cell[0] ? index + 1 : row->count;
        } else if (cell[0]) {
            row->fault = ROW_TOO_LONG;
            break;
        }
        if (*cursor->next != cursor->separator) {
            break;
        }
        cursor->next++;
    }
    if (row->fault != ROW_SOUND) {
        *cursor = start;
    }
    sheet_skip_line(cursor);
}
