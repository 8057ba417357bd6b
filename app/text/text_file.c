#include "app/text/text_file.h"

#include "app/text/text.h"
#include "base/memory.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

enum {
    BLOCK = 4096,
    MOST_GROWTH = 3, /* bytes of UTF-8 for one of any encoding read here */
};

/* With a zero after the last. */
typedef struct {
    char *data;
    size_t size;
} Bytes;

static Status read_stream(const char *path, FILE *file, size_t most_bytes, Bytes *bytes,
                          Error *error) {
    struct stat facts;
    const bool is_known = fstat(fileno(file), &facts) == 0;
    if (is_known && S_ISDIR(facts.st_mode)) {
        return ERROR_INPUT(error, "cannot read %s: it is a directory, not a file", path);
    }
    const size_t stated = is_known && S_ISREG(facts.st_mode) ? (size_t)facts.st_size : 0;
    if (stated > most_bytes) {
        return ERROR_INPUT(error, "%s has %zu bytes, and is larger than the limit of %zu bytes",
                           path, stated, most_bytes);
    }
    for (size_t room = stated + BLOCK; bytes->size <= most_bytes; room *= 2) {
        room = room > most_bytes ? most_bytes + 1 : room;
        char *const grown = realloc(bytes->data, room + 1);
        if (!grown) {
            return ERROR_MEMORY(error);
        }
        bytes->data = grown;
        bytes->size += fread(grown + bytes->size, 1, room - bytes->size, file);
        grown[bytes->size] = '\0';
        if (ferror(file)) {
            return ERROR_INPUT(error, "cannot read %s: %s", path, strerror(errno));
        }
        if (bytes->size < room) {
            return STATUS_OK;
        }
    }
    return ERROR_INPUT(error, "%s is larger than the limit of %zu bytes", path, most_bytes);
}

static bool starts_with(const Bytes *bytes, const char *start, size_t length) {
    return bytes->size >= length && memcmp(bytes->data, start, length) == 0;
}

static Status refuse_other_formats(const char *path, const Bytes *bytes, Error *error) {
    static const char *const formats[][2] = {
        {"PK\3\4", "a workbook, document or archive (.xlsx, .ods, .docx, .zip)"},
        {"\xd0\xcf\x11\xe0", "a workbook or document (.xls, .doc)"},
        {"\x1f\x8b", "compressed (.gz)"},
        {"%PDF-", "a PDF document"},
        {"{\\rtf", "rich text (.rtf)"},
    };
    for (int f = 0; f < COUNT_OF(formats); f++) {
        if (starts_with(bytes, formats[f][0], strlen(formats[f][0]))) {
            return ERROR_INPUT(error,
                               "%s is not text but %s, whatever its name; save its contents as "
                               "plain text, or a table as CSV",
                               path, formats[f][1]);
        }
    }
    return STATUS_OK;
}

/* By the byte-order mark, or by the zero half of a first ASCII letter. Null for 8-bit text. */
static const char *wide_encoding(const Bytes *bytes) {
    if (starts_with(bytes, "\xff\xfe\0\0", 4)) {
        return "UTF-32LE";
    }
    if (starts_with(bytes, "\0\0\xfe\xff", 4)) {
        return "UTF-32BE";
    }
    if (bytes->size >= 2 && (starts_with(bytes, "\xff\xfe", 2) || bytes->data[1] == '\0')) {
        return "UTF-16LE";
    }
    if (bytes->size >= 2 && (starts_with(bytes, "\xfe\xff", 2) || bytes->data[0] == '\0')) {
        return "UTF-16BE";
    }
    return NULL;
}

static bool is_open(iconv_t converter) {
    return (intptr_t)converter != -1;
}

static bool is_utf8(const char *text, size_t size) {
    for (; size > 0 && (unsigned char)*text < 0x80; size--) {
        text++;
    }
    if (size == 0) {
        return true;
    }
    /* Going to UTF-16 also refuses surrogates and code points beyond Unicode. */
    iconv_t converter = iconv_open("UTF-16LE", "UTF-8");
    if (!is_open(converter)) {
        return false;
    }
    char *from = (char *)text; /* iconv does not write through it */
    bool is_valid = true;
    while (size > 0 && is_valid) {
        char block[16 * BLOCK];
        char *to = block;
        size_t room = sizeof block;
        is_valid = iconv(converter, &from, &size, &to, &room) != (size_t)-1 || errno == E2BIG;
    }
    iconv_close(converter);
    return is_valid;
}

bool text_is_utf8(const char *text) {
    return is_utf8(text, strlen(text));
}

static bool convert_whole(iconv_t converter, const Bytes *bytes, Bytes *text) {
    char *from = bytes->data;
    char *to = text->data;
    size_t left = bytes->size;
    size_t room = MOST_GROWTH * left;
    const bool is_valid = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    text->size = (size_t)(to - text->data);
    return is_valid;
}

/* Line by line, since one pasted letter leaves the rest of a file UTF-8. A byte that Windows-1252
 * lacks, as in a comment in another code page, becomes the replacement character. */
static bool convert_lines(iconv_t converter, const Bytes *bytes, Bytes *text) {
    char *to = text->data;
    for (char *from = bytes->data; *from;) {
        size_t left = strcspn(from, "\r\n");
        left += from[left] != '\0';
        if (is_utf8(from, left)) {
            memcpy(to, from, left);
            to += left;
            from += left;
            continue;
        }
        size_t room = MOST_GROWTH * left;
        while (iconv(converter, &from, &left, &to, &room) == (size_t)-1 && left > 0) {
            to = stpcpy(to, "\uFFFD");
            from++;
            left--;
        }
    }
    text->size = (size_t)(to - text->data);
    return true;
}

static Status refuse_encoding(const char *path, Error *error) {
    return ERROR_INPUT(error, "%s is not text in one known encoding; save it as UTF-8", path);
}

/* Replaces the bytes by their UTF-8. */
static Status convert(const char *path, const char *wide, Bytes *bytes, Error *error) {
    Bytes text = {0};
    if (!ALLOCATE(text.data, MOST_GROWTH * bytes->size + 1)) {
        return ERROR_MEMORY(error);
    }
    iconv_t converter = iconv_open("UTF-8", wide ? wide : "WINDOWS-1252");
    bool is_valid = is_open(converter);
    if (is_valid) {
        is_valid =
            wide ? convert_whole(converter, bytes, &text) : convert_lines(converter, bytes, &text);
        iconv_close(converter);
    }
    free(bytes->data);
    *bytes = text;
    return is_valid && strlen(text.data) == text.size ? STATUS_OK : refuse_encoding(path, error);
}

static Status decode(const char *path, Bytes *bytes, bool *guessed, Error *error) {
    TRY(refuse_other_formats(path, bytes, error));
    const char *const wide = wide_encoding(bytes);
    if (!wide && strlen(bytes->data) != bytes->size) {
        return refuse_encoding(path, error);
    }
    *guessed = !wide && !is_utf8(bytes->data, bytes->size);
    if (wide || *guessed) {
        TRY(convert(path, wide, bytes, error));
    }
    text_replace(bytes->data, "\uFEFF", "");
    text_replace(bytes->data, "\u00EF\u00BB\u00BF", ""); /* the same, read as Windows-1252 */
    text_replace(bytes->data, "\x1a", "");               /* the end of a DOS file */
    text_replace(bytes->data, "\r\n", "\n");
    text_replace(bytes->data, "\r", "\n");
    return STATUS_OK;
}

Status text_file_read(const char *path, size_t most_bytes, char **text, bool *guessed,
                      Error *error) {
    FILE *const file = fopen(path, "rb");
    if (!file) {
        return ERROR_INPUT(error, "cannot open %s: %s", path, strerror(errno));
    }
    Bytes bytes = {0};
    Status status = read_stream(path, file, most_bytes, &bytes, error);
    fclose(file);
    if (status == STATUS_OK) {
        status = decode(path, &bytes, guessed, error);
    }
    if (status == STATUS_OK) {
        *text = bytes.data;
    } else {
        free(bytes.data);
    }
    return status;
}
