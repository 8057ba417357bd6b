/* The numbers of a sheet. A file has one decimal mark and no thousands separator. */
#include "app/text/sheet_parts.h"

#include "app/text/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool sheet_starts_number(const char *cell) {
    const char *const digits = cell + (*cell == '-' || *cell == '+');
    return number_starts(cell) || (digits[0] == ',' && digits[1] >= '0' && digits[1] <= '9');
}

int sheet_count_numbers(const Sheet *sheet) {
    int count = 0;
    for (int f = 0; f < sheet->kind->field_count; f++) {
        count += sheet_starts_number(sheet_cell(sheet, f));
    }
    return count;
}

/* What follows the sign and the first digits. */
static const char *after_digits(const char *cell) {
    cell += *cell == '-' || *cell == '+';
    while (*cell >= '0' && *cell <= '9') {
        cell++;
    }
    return cell;
}

static bool is_mark(char letter) {
    return letter == '.' || letter == ',';
}

/* As in 1,234, but not in 1,234e5. */
static bool is_doubtful(const char *cell, const char *mark) {
    return number_may_group(cell, mark) && mark[4] != 'e' && mark[4] != 'E';
}

/* The mark of a number in which it can only part decimals, or zero. */
static char proven_mark(const char *cell) {
    const char *const mark = after_digits(cell);
    const bool is_proof = is_mark(*mark) && sheet_starts_number(cell) &&
                          !is_mark(*after_digits(mark + 1)) && !is_doubtful(cell, mark);
    return (char)(is_proof ? *mark : '\0');
}

void sheet_tally_marks(const Sheet *sheet, bool is_title, MarkTally *tally) {
    for (int f = 0; f < sheet->kind->field_count && !is_title; f++) {
        const char mark = proven_mark(sheet_cell(sheet, f));
        tally->points += mark == '.';
        tally->commas += mark == ',';
    }
    for (int index = 0; index < sheet->row.count && tally->points + tally->commas == 0; index++) {
        const char *const cell = sheet->row.cells[index];
        tally->other_commas |=
            proven_mark(cell) == ',' && !cell[strspn(cell, NUMBER_DIGITS "+-eE,%")];
    }
}

void sheet_settle_mark(Sheet *sheet, const MarkTally *tally) {
    if (tally->points + tally->commas > 0) {
        sheet->decimal_mark = tally->commas > tally->points ? ',' : '.';
    } else {
        sheet->decimal_mark = tally->other_commas ? ',' : '\0';
    }
}

static bool refuse(Sheet *sheet, int field, const char *cause) {
    sheet_mistake(sheet, sheet->row.line, field, "%s", cause);
    return false;
}

static bool check_mark(Sheet *sheet, int field, const char *cell, const char *mark) {
    if (is_mark(*mark) && *mark == sheet->decimal_mark && !is_mark(*after_digits(mark + 1))) {
        return true;
    }
    if (*mark && strchr(".,' _", *mark) && number_may_group(cell, mark) &&
        (!is_mark(*mark) || is_mark(mark[4]))) {
        return refuse(sheet, field, "it has a thousands separator; write the number without");
    }
    if (!is_mark(*mark) || is_mark(*after_digits(mark + 1))) {
        return true; /* a whole number, or none at all */
    }
    if (sheet->decimal_mark) {
        return refuse(sheet, field,
                      "the file mixes points and commas in its numbers; use one decimal mark and "
                      "no thousands separator");
    }
    if (*mark == '.' && sheet->cursor.separator != ';') {
        return true;
    }
    if (*mark == '.' && sheet->kind->takes_likely_meaning) {
        sheet_note(sheet, sheet->row.line, SHEET_NOTE_POINT,
                   "the point in '%.40s' is read as a decimal mark, not as a thousands separator",
                   cell);
        return true;
    }
    sheet_mistake(sheet, sheet->row.line, field,
                  "'%c' may be a decimal mark or a thousands separator; save the file with commas "
                  "between cells, decimal points and no such separator",
                  *mark);
    return false;
}

/* After its number, a cell may have its column's unit, and the last of a row a comment. */
static bool read_rest(Sheet *sheet, int field, const char *rest, double *number) {
    const SheetColumn *const column = &sheet->columns[field];
    const Quantity quantity = sheet->kind->fields[field].quantity;
    const size_t length = column->index == sheet->row.count - 1 ? strcspn(rest, "#") : strlen(rest);
    if (strcmp(rest, "-") == 0) {
        return refuse(sheet, field, "the minus sign belongs before the number");
    }
    /* 1.#INF is how some C libraries print infinity. */
    if (rest[0] != '#' && strspn(rest, " \t") == length) {
        return true;
    }
    char word[64];
    snprintf(word, sizeof word, "%.*s", (int)length, rest);
    const Unit *const unit = length > 0 && length < sizeof word ? units_find(quantity, word) : NULL;
    if (!unit) {
        return refuse(sheet, field, "it is not a number; expected a plain number");
    }
    if (!column->unit || units_agree(unit, column->unit)) {
        return true;
    }
    if (quantity == QUANTITY_NONE && !column->unit->name[0]) {
        *number = units_convert(unit, *number); /* a cell formatted as a percentage */
        return true;
    }
    return refuse(sheet, field, "its unit is not the heading's; give a column one unit");
}

bool sheet_number(Sheet *sheet, int field, double *number) {
    const char *const cell = sheet_cell(sheet, field);
    *number = NAN;
    if (!cell[0]) {
        return true;
    }
    if (!sheet_starts_number(cell)) {
        return refuse(sheet, field,
                      cell[0] == '(' && sheet_starts_number(cell + 1)
                          ? "it is in brackets; write a negative number with a minus sign"
                          : "it is not a number; expected a plain number, or nothing where a value "
                            "may be missing");
    }
    const char *const mark = after_digits(cell);
    if (!check_mark(sheet, field, cell, mark)) {
        return false;
    }
    const char *const rest = number_read(cell, *mark == ',' ? ',' : '.', number);
    if (!rest) {
        return refuse(sheet, field, "it has too many digits");
    }
    if (*rest && !read_rest(sheet, field, rest, number)) {
        return false;
    }
    const Unit *const unit = sheet->columns[field].unit;
    if (unit && !isfinite(units_convert(unit, *number))) {
        return refuse(sheet, field, "it is too large, and not a finite number");
    }
    return unit != NULL;
}
