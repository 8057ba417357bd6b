#include "tests/fuzz/records.h"

#include "base/memory.h"
#include "base/random.h"

#include <float.h>
#include <math.h>
#include <zlib.h>

enum {
    FILE_HEAD = 12,
    WORD = 4,
    COUNT_SIZE = 8,
};

static uint64_t get_number(const uint8_t *bytes, size_t width) {
    uint64_t number = 0;
    for (size_t b = 0; b < width; b++) {
        number |= (uint64_t)bytes[b] << (8 * b);
    }
    return number;
}

static void set_number(uint8_t *bytes, size_t width, uint64_t number) {
    for (size_t b = 0; b < width; b++) {
        bytes[b] = (uint8_t)(number >> (8 * b));
    }
}

bool records_next(uint8_t *data, size_t size, RawRecord *record) {
    static const size_t widths[] = {0, 1, 1, 4, 8, 8};
    const size_t at =
        record->name ? (size_t)(record->values - data) + record->count * record->width : FILE_HEAD;
    const size_t name_size = at + WORD <= size ? get_number(data + at, WORD) : 0;
    const size_t type_at = at + WORD + name_size;
    const size_t values_at = type_at + 1 + COUNT_SIZE;
    if (name_size == 0 || values_at > size || data[type_at - 1] != 0 ||
        data[type_at] < ARCHIVE_BOOL || data[type_at] > ARCHIVE_DOUBLE) {
        return false;
    }
    *record = (RawRecord){(const char *)data + at + WORD, data[type_at], widths[data[type_at]],
                          get_number(data + type_at + 1, COUNT_SIZE), data + values_at};
    return record->count <= (size - values_at) / record->width;
}

double records_get(const RawRecord *record, size_t index) {
    const uint64_t bits = get_number(record->values + index * record->width, record->width);
    double value = record->type == ARCHIVE_INT ? (double)(int32_t)bits : (double)(int64_t)bits;
    if (record->type == ARCHIVE_DOUBLE) {
        memcpy(&value, &bits, sizeof value);
    }
    return value;
}

void records_set(const RawRecord *record, size_t index, double value) {
    uint64_t bits = 0;
    if (record->type == ARCHIVE_DOUBLE) {
        memcpy(&bits, &value, sizeof bits);
    } else {
        const int64_t most = record->width == 8 ? INT64_MAX : INT32_MAX;
        bits = (uint64_t)(fabs(value) < (double)most ? (int64_t)value
                          : value < 0                ? -most - 1
                                                     : most);
    }
    set_number(record->values + index * record->width, record->width, bits);
}

void records_seal(uint8_t *data, size_t size) {
    if (size >= WORD) {
        set_number(data + size - WORD, WORD, crc32_z(0, data, size - WORD));
    }
}

static size_t below(uint64_t *state, size_t count) {
    *state = random_mix(*state + 1);
    return *state % count;
}

static double awkward_value(const RawRecord *record, double old, uint64_t *state) {
    static const double wholes[] = {0,   1,   -1,   2,    3,   5,   6,    49,       199,
                                    200, 999, 4095, 4096, 1e9, 2e9, 1e15, HUGE_VAL, -HUGE_VAL};
    static const double reals[] = {0,    1,    2,   DBL_TRUE_MIN, DBL_MIN,  1e-99, 1e-30,
                                   1e30, 1e99, 1e5, DBL_MAX,      HUGE_VAL, NAN};
    const double sign = below(state, 4) == 0 ? -1 : 1;
    if (record->type != ARCHIVE_DOUBLE) {
        return below(state, 3) == 0 ? old + sign : wholes[below(state, COUNT_OF(wholes))];
    }
    if (below(state, 2) == 0) {
        return sign * reals[below(state, COUNT_OF(reals))];
    }
    return sign * (old != 0 ? old : 1) * pow(2, (double)below(state, 61) - 30);
}

/* Drops the record's last value, or repeats it. */
static size_t resize(uint8_t *data, size_t size, size_t most_size, const RawRecord *record,
                     bool grows) {
    uint8_t *const end = record->values + record->count * record->width;
    uint8_t *const last = end - record->width;
    if (grows && size + record->width <= most_size) {
        memmove(end, last, (size_t)(data + size - last));
        set_number(record->values - COUNT_SIZE, COUNT_SIZE, record->count + 1);
        return size + record->width;
    }
    memmove(last, end, (size_t)(data + size - end));
    set_number(record->values - COUNT_SIZE, COUNT_SIZE, record->count - 1);
    return size - record->width;
}

size_t records_mutate(uint8_t *data, size_t size, size_t most_size, unsigned seed) {
    uint64_t state = seed;
    RawRecord chosen = {0};
    size_t seen = 0;
    /* A change under case/ is refused at once, and plain mutations make enough of those. */
    for (RawRecord record = {0}; records_next(data, size, &record);) {
        if (record.count > 0 && strncmp(record.name, "case/", 5) != 0 &&
            below(&state, ++seen) == 0) {
            chosen = record;
        }
    }
    if (!chosen.name) {
        return size;
    }
    if (below(&state, 32) == 0) {
        return resize(data, size, most_size, &chosen, below(&state, 2) == 0);
    }
    const size_t index = below(&state, chosen.count);
    const double value = awkward_value(&chosen, records_get(&chosen, index), &state);
    const size_t end = below(&state, 4) == 0 ? chosen.count : index + 1;
    for (size_t i = index; i < end; i++) {
        records_set(&chosen, i, value);
    }
    return size;
}
