/* Edits the records of a checkpoint in memory, by the layout in docs/checkpoints.md. */
#ifndef TESTS_FUZZ_RECORDS_H
#define TESTS_FUZZ_RECORDS_H

#include "base/archive.h"

#include <stdint.h>

typedef struct {
    const char *name;
    ArchiveType type;
    size_t width; /* bytes in a value */
    size_t count;
    uint8_t *values;
} RawRecord;

/* Moves on to the next record; start from all zero. False at the end, or at a malformed one. */
bool records_next(uint8_t *data, size_t size, RawRecord *record);

double records_get(const RawRecord *record, size_t index);
/* An integer gets the nearest value that it can hold. */
void records_set(const RawRecord *record, size_t index, double value);

/* Makes the checksum right. */
void records_seal(uint8_t *data, size_t size);

/* Changes a value or a length and keeps the layout sound. Gives the new size. */
size_t records_mutate(uint8_t *data, size_t size, size_t most_size, unsigned seed);

#endif
