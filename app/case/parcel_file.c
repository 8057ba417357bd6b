#include "app/case/parcel_file.h"

#include "app/text/sheet.h"
#include "app/text/text.h"
#include "base/memory.h"

#include <math.h>

enum {
    FIELD_DIAMETER = 3,
    FIELD_VELOCITY_X,
    FIELD_WEIGHT = 7,
    FIELD_TIME,
    FIELD_TEMPERATURE,
    FIELDS,
};

static const SheetField fields[FIELDS] = {
    {"x", QUANTITY_LENGTH, true},         {"y", QUANTITY_LENGTH, true},
    {"z", QUANTITY_LENGTH, true},         {"diameter", QUANTITY_LENGTH, true},
    {"velocity_x", QUANTITY_SPEED, true}, {"velocity_y", QUANTITY_SPEED, true},
    {"velocity_z", QUANTITY_SPEED, true}, {"weight", QUANTITY_NONE, true},
    {"time", QUANTITY_TIME, true},        {"temperature", QUANTITY_TEMPERATURE, true},
};

static const SheetKind parcel_sheet = {
    .field_count = FIELDS,
    .fields = fields,
    .least_marks = 3,
    .example = "x [mm],y [mm],z [mm],diameter [um]",
    .most_bytes = PARCEL_FILE_MOST_BYTES,
    .most_rows = PARCEL_FILE_MOST_ROWS,
};

static void read_layout(Sheet *sheet, ParcelFile *file) {
    for (int axis = 0; axis < 3; axis++) {
        file->has_velocity |= sheet_has(sheet, FIELD_VELOCITY_X + axis);
    }
    file->has_time = sheet_has(sheet, FIELD_TIME);
    file->has_temperature = sheet_has(sheet, FIELD_TEMPERATURE);
    for (int f = 0; f < (file->has_velocity ? FIELD_WEIGHT : FIELD_VELOCITY_X); f++) {
        if (!sheet_has(sheet, f)) {
            sheet_mistake(sheet, sheet->header.line, SHEET_WHOLE_ROW, "the header has no column %s",
                          fields[f].name);
        }
    }
    for (int index = 0; index < sheet->header.count; index++) {
        const char *const heading = sheet->header.cells[index];
        if (heading[0] && !sheet_reads_column(sheet, index)) {
            text_append(file->ignored, sizeof file->ignored, "%s%s", file->ignored[0] ? ", " : "",
                        heading);
        }
        if (strcmp(heading, "fate") == 0) {
            sheet_note(sheet, sheet->header.line, SHEET_NOTE_OF_CALLER,
                       "every row of a particles.csv is released, whatever its fate, as a new "
                       "particle with the injector's temperature and moisture");
        }
    }
}

/* In SI. */
static double read_cell(Sheet *sheet, int field) {
    double number = NAN;
    if (!sheet_has(sheet, field)) {
        return field == FIELD_WEIGHT ? 1 : 0;
    }
    if (!sheet_number(sheet, field, &number)) {
        return NAN;
    }
    if (isnan(number)) {
        sheet_mistake(sheet, sheet->row.line, field, "the cell is empty");
        return NAN;
    }
    const double value = units_convert(sheet->columns[field].unit, number);
    const bool is_positive =
        field == FIELD_DIAMETER || field == FIELD_WEIGHT || field == FIELD_TEMPERATURE;
    if (is_positive && value <= 0) {
        sheet_mistake(sheet, sheet->row.line, field, "it must be above zero%s",
                      field == FIELD_TEMPERATURE ? " kelvin"
                      : value == 0               ? "; remove the row of a parcel that is gone"
                                                 : "");
    } else if (field == FIELD_TIME && value < 0) {
        sheet_mistake(sheet, sheet->row.line, field, "it must be at least zero");
    }
    return value;
}

static InjectorRow read_row(Sheet *sheet) {
    double values[FIELDS];
    for (int f = 0; f < FIELDS; f++) {
        values[f] = read_cell(sheet, f);
    }
    InjectorRow row = {.line = sheet->row.line,
                       .diameter = values[FIELD_DIAMETER],
                       .weight = values[FIELD_WEIGHT],
                       .time = values[FIELD_TIME],
                       .temperature = values[FIELD_TEMPERATURE]};
    memcpy(row.position, values, sizeof row.position);
    memcpy(row.velocity, &values[FIELD_VELOCITY_X], sizeof row.velocity);
    return row;
}

static int compare_rows(const void *first, const void *second) {
    const InjectorRow *const a = first;
    const InjectorRow *const b = second;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time) : a->line - b->line;
}

static Status read_rows(Sheet *sheet, ParcelFile *file, Error *error) {
    read_layout(sheet, file);
    if (!ALLOCATE(file->rows, sheet->row_count)) {
        return ERROR_MEMORY(error);
    }
    while (sheet_next_row(sheet)) {
        const InjectorRow row = read_row(sheet);
        if (sheet->mistake_count == 0) {
            file->rows[file->row_count++] = row;
        }
    }
    if (sheet->row_count == 0) {
        sheet_mistake(sheet, sheet->header.line, SHEET_WHOLE_ROW, "no rows follow the header");
    }
    file->notes = sheet->notes;
    file->mistake_count = sheet->mistake_count;
    return sheet_verdict(sheet, error);
}

Status parcel_file_read(const char *path, ParcelFile *file, Error *error) {
    *file = (ParcelFile){0};
    Sheet sheet;
    Status status = sheet_open(path, &parcel_sheet, &sheet, error);
    if (status == STATUS_OK) {
        status = read_rows(&sheet, file, error);
    }
    sheet_release(&sheet);
    if (status == STATUS_OK) {
        qsort(file->rows, (size_t)file->row_count, sizeof *file->rows, compare_rows);
    }
    return status;
}
