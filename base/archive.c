#include "base/archive.h"

#include "base/archive_file.h"
#include "base/memory.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <zlib.h>

enum {
    MOST_DEPTH = 8,
    BUFFER_SIZE = 1 << 16,
};

_Static_assert(sizeof(bool) == 1 && sizeof(int) == 4 && sizeof(double) == 8,
               "values have the same size in memory as in the file");

struct Archive {
    Status status;
    Error error;
    int depth;
    size_t group_ends[MOST_DEPTH + 1];
    char group[ARCHIVE_NAME_ROOM];
    FILE *stream;         /* null when loading */
    unsigned char *bytes; /* [size], yet to be written */
    size_t size;
    long long written_bytes;
    int written_records;
    uLong checksum;
    ArchiveFile file; /* when loading */
    size_t latest;    /* records are mostly read in their order, so a search starts here */
};

/* From this machine's byte order to little-endian, or back. */
static void copy_value(const unsigned char *from, size_t size, unsigned char *to) {
    for (size_t b = 0; b < size; b++) {
        to[b] = from[__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? b : size - 1 - b];
    }
}

static void flush(Archive *archive) {
    archive->written_bytes += (long long)archive->size;
    if (archive->status == STATUS_OK && (archive->written_bytes > ARCHIVE_MOST_BYTES ||
                                         archive->written_records > ARCHIVE_MOST_RECORDS)) {
        archive->status =
            ERROR_FAILED(&archive->error, "it would pass the limit of %lld bytes or %d records",
                         ARCHIVE_MOST_BYTES, ARCHIVE_MOST_RECORDS);
    }
    archive->checksum = crc32_z(archive->checksum, archive->bytes, archive->size);
    if (archive->status == STATUS_OK &&
        fwrite(archive->bytes, 1, archive->size, archive->stream) != archive->size) {
        archive->status = ERROR_FAILED(&archive->error, "%s", strerror(errno));
    }
    archive->size = 0;
}

static void put_values(Archive *archive, const void *values, size_t size, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (archive->size + size > BUFFER_SIZE) {
            flush(archive);
        }
        copy_value((const unsigned char *)values + i * size, size, archive->bytes + archive->size);
        archive->size += size;
    }
}

static void put_number(Archive *archive, uint64_t number, size_t size) {
    for (size_t b = 0; b < size; b++) {
        const unsigned char byte = (unsigned char)(number >> (CHAR_BIT * b));
        put_values(archive, &byte, 1, 1);
    }
}

Status archive_begin(FILE *stream, Archive **archive, Error *error) {
    if (!ALLOCATE(*archive, 1) || !ALLOCATE((*archive)->bytes, BUFFER_SIZE)) {
        archive_destroy(*archive);
        *archive = NULL;
        return ERROR_MEMORY(error);
    }
    (*archive)->stream = stream;
    put_values(*archive, ARCHIVE_MAGIC, 1, ARCHIVE_MAGIC_SIZE);
    put_number(*archive, ARCHIVE_FORMAT, ARCHIVE_WORD);
    return STATUS_OK;
}

Status archive_end(Archive *archive, Error *error) {
    flush(archive);
    put_number(archive, archive->checksum, ARCHIVE_WORD);
    flush(archive);
    return archive_status(archive, error);
}

Status archive_open(const char *path, Archive **archive, bool *is_damaged, Error *error) {
    *is_damaged = false;
    const Status status = ALLOCATE(*archive, 1)
                              ? archive_file_read(path, &(*archive)->file, is_damaged, error)
                              : ERROR_MEMORY(error);
    if (status != STATUS_OK) {
        archive_destroy(*archive);
        *archive = NULL;
    }
    return status;
}

void archive_destroy(Archive *archive) {
    if (archive) {
        free(archive->bytes);
        archive_file_release(&archive->file);
        free(archive);
    }
}

bool archive_is_loading(const Archive *archive) {
    return !archive->stream;
}

Status archive_status(const Archive *archive, Error *error) {
    if (archive->status != STATUS_OK) {
        *error = archive->error;
    }
    return archive->status;
}

bool archive_require(Archive *archive, bool holds, const char *what) {
    if (!holds && archive->status == STATUS_OK) {
        archive->status = ERROR_FAILED(&archive->error, "%s%.900s is missing or out of range",
                                       archive->group, what);
    }
    return archive->status == STATUS_OK;
}

void archive_enter(Archive *archive, const char *format, ...) {
    const size_t end = strlen(archive->group);
    char name[ARCHIVE_NAME_ROOM];
    va_list arguments;
    va_start(arguments, format);
    const size_t length = (size_t)vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    if (archive_require(archive,
                        archive->depth < MOST_DEPTH && length < ARCHIVE_NAME_ROOM - end - 1,
                        "room for a group")) {
        archive->group_ends[archive->depth++] = end;
        memcpy(archive->group + end, name, length);
        memcpy(archive->group + end + length, "/", 2);
    }
}

void archive_leave(Archive *archive) {
    if (archive->depth > 0) {
        archive->group[archive->group_ends[--archive->depth]] = '\0';
    }
}

/* The part of a record's name after the present group, or null if it is in another. */
static const char *name_in_group(const Archive *archive, const StoredRecord *record) {
    const size_t length = strlen(archive->group);
    return strncmp(record->name, archive->group, length) == 0 ? record->name + length : NULL;
}

static StoredRecord *find(const Archive *archive, const char *name) {
    for (size_t r = 0; r < archive->file.record_count; r++) {
        StoredRecord *const record =
            &archive->file.records[(archive->latest + r) % archive->file.record_count];
        const char *const own = name_in_group(archive, record);
        if (own && strcmp(own, name) == 0) {
            return record;
        }
    }
    return NULL;
}

int archive_length(const Archive *archive, const char *name, ArchiveType type) {
    const StoredRecord *const record = find(archive, name);
    return record && record->type == type && record->count <= INT_MAX ? (int)record->count : -1;
}

int archive_row_count(Archive *archive, const ArchiveField *fields, size_t field_count) {
    const int rows = archive_length(archive, fields[0].name, fields[0].type);
    for (size_t f = 0; f < field_count; f++) {
        const StoredRecord *const record = find(archive, fields[f].name);
        const bool is_whole = record ? record->type == fields[f].type &&
                                           record->count * archive_size_of(record->type) ==
                                               (size_t)rows * fields[f].size
                                     : fields[f].is_optional;
        if (!archive_require(archive, rows >= 0 && rows <= ARCHIVE_MOST_ROWS && is_whole,
                             fields[f].name)) {
            return 0;
        }
    }
    return rows;
}

const char *archive_unread(const Archive *archive) {
    for (size_t r = 0; r < archive->file.record_count; r++) {
        const char *const own = name_in_group(archive, &archive->file.records[r]);
        if (own && !archive->file.records[r].was_read) {
            return own;
        }
    }
    return NULL;
}

/* Null if the row is not chosen. */
static unsigned char *member_of(const ArchiveField *field, const ArchiveRows *rows, size_t row) {
    return rows->chosen && !rows->chosen[row]
               ? NULL
               : (unsigned char *)rows->first + row * rows->size + field->offset;
}

static void save_column(Archive *archive, const ArchiveField *field, const ArchiveRows *rows,
                        size_t count) {
    const size_t size = archive_size_of(field->type);
    const size_t name_size = strlen(archive->group) + strlen(field->name) + 1;
    if (!archive_require(archive, name_size <= ARCHIVE_NAME_ROOM, "room for a name")) {
        return;
    }
    archive->written_records++;
    put_number(archive, name_size, ARCHIVE_WORD);
    put_values(archive, archive->group, 1, strlen(archive->group));
    put_values(archive, field->name, 1, strlen(field->name) + 1);
    put_number(archive, field->type, 1);
    put_number(archive, count, ARCHIVE_COUNT_SIZE);
    for (size_t row = 0; row < rows->count; row++) {
        const unsigned char *const member = member_of(field, rows, row);
        put_values(archive, member, size, member ? field->size / size : 0);
    }
}

static void set_fallback(const ArchiveField *field, unsigned char *value) {
    if (field->type == ARCHIVE_DOUBLE) {
        memcpy(value, &field->fallback, sizeof(double));
    } else if (field->type == ARCHIVE_INT64) {
        memcpy(value, &(int64_t){(int64_t)field->fallback}, sizeof(int64_t));
    } else if (field->type == ARCHIVE_INT) {
        memcpy(value, &(int){(int)field->fallback}, sizeof(int));
    } else {
        *value = (unsigned char)field->fallback;
    }
}

/* Loads one number. One that is out of range fails the archive and is not stored. */
static void load_number(Archive *archive, const ArchiveField *field, const unsigned char *from,
                        unsigned char *to) {
    const size_t size = archive_size_of(field->type);
    union {
        unsigned char bytes[sizeof(double)];
        int narrow;
        int64_t wide;
        double real;
    } number = {{0}};
    copy_value(from, size, number.bytes);
    const bool is_real = field->type == ARCHIVE_DOUBLE;
    const bool is_narrow = field->type == ARCHIVE_INT;
    const double value = is_real ? number.real : is_narrow ? number.narrow : (double)number.wide;
    const double most = is_real     ? ARCHIVE_MOST_DOUBLE
                        : is_narrow ? ARCHIVE_MOST_INT
                                    : ARCHIVE_MOST_INT64;
    const double low = field->has_range ? field->low : is_real ? -most : 0;
    const double high = field->has_range ? field->high : most;
    if (field->is_unchecked || (value >= low && value <= high)) {
        memcpy(to, number.bytes, size);
    } else if (archive->status == STATUS_OK) {
        archive->status = ERROR_FAILED(&archive->error, "%s%.900s is %.10g; expected %g to %g",
                                       archive->group, field->name, value, low, high);
    }
}

static void load_column(Archive *archive, const ArchiveField *field, const ArchiveRows *rows,
                        size_t count) {
    const size_t size = archive_size_of(field->type);
    StoredRecord *const record = find(archive, field->name);
    const bool fits =
        record ? record->type == field->type && record->count == count : field->is_optional;
    if (!archive_require(archive, fits, field->name)) {
        return;
    }
    if (record) {
        record->was_read = true;
        archive->latest = (size_t)(record - archive->file.records);
    }
    const unsigned char *next = record ? record->values : NULL;
    for (size_t row = 0; row < rows->count; row++) {
        unsigned char *const member = member_of(field, rows, row);
        for (size_t at = 0; member && at < field->size; at += size) {
            if (!next) {
                set_fallback(field, member + at);
            } else if (field->type == ARCHIVE_BOOL) {
                member[at] = *next++ != 0;
            } else if (field->type == ARCHIVE_CHAR) {
                member[at] = *next++;
            } else {
                load_number(archive, field, next, member + at);
                next += size;
            }
        }
    }
}

void archive_columns(Archive *archive, const ArchiveField *fields, size_t field_count,
                     ArchiveRows rows) {
    size_t chosen = 0;
    for (size_t row = 0; archive->status == STATUS_OK && row < rows.count; row++) {
        chosen += !rows.chosen || rows.chosen[row];
    }
    for (size_t f = 0; f < field_count; f++) {
        const size_t size = archive_size_of(fields[f].type);
        const bool is_whole = size > 0 && fields[f].size % size == 0;
        if (archive_require(archive, is_whole, fields[f].name) && is_whole) {
            (archive->stream ? save_column : load_column)(archive, &fields[f], &rows,
                                                          chosen * (fields[f].size / size));
        }
    }
}

void archive_values(Archive *archive, const char *name, ArchiveType type, void *values,
                    size_t count) {
    const ArchiveField field = {.name = name, .type = type, .size = count * archive_size_of(type)};
    archive_columns(archive, &field, 1, (ArchiveRows){values, 1, field.size, NULL});
}

void archive_figures(Archive *archive, const char *name, double *values, size_t count) {
    const ArchiveField field = {
        .name = name, .type = ARCHIVE_DOUBLE, .size = count * sizeof(double), ARCHIVE_ANY};
    archive_columns(archive, &field, 1, (ArchiveRows){values, 1, field.size, NULL});
}
