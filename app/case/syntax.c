#include "app/case/syntax.h"

#include "app/text/text.h"
#include "app/text/text_file.h"
#include "base/memory.h"

#include <ini.h>
#include <string.h>

/* inih tells of no empty section, names one bad line only, shortens long lines and section names,
 * and joins an indented line to the one before. So it is fed through next_line, which deals with
 * all of these. */
typedef struct {
    Document *document;
    char *rest;    /* of the text */
    char *pending; /* the whole line that inih has been given and has not yet accepted */
    int line;
    bool has_header;
    Section *section; /* null under a header that was refused */
} Reader;

static void plain_spaces(char *text) {
    static const char *const spaces[] = {"\u00A0", "\u2009", "\u202F", "\u3000"};
    for (int s = 0; s < COUNT_OF(spaces); s++) {
        text_replace(text, spaces[s], " ");
    }
    text_replace(text, "\u200B", "");
}

/* A comment starts with ; or #, at the start of a line or after a space, outside double quotes. */
static char *strip_comment(char *line) {
    bool is_quoted = false;
    for (char *letter = line; *letter; letter++) {
        is_quoted ^= *letter == '"';
        if (!is_quoted && strchr(";#", *letter) && (letter == line || strchr(" \t]", letter[-1]))) {
            *letter = '\0';
            break;
        }
    }
    return text_trim(line);
}

/* Within double quotes, "" stands for one. */
static char *unquote(char *text) {
    text = text_trim(text);
    const size_t length = strlen(text);
    if (length < 2 || !strchr("\"'", text[0]) || text[length - 1] != text[0]) {
        return text;
    }
    text[length - 1] = '\0';
    if (text[0] == '"') {
        text_replace(text + 1, "\"\"", "\"");
    }
    return text + 1;
}

void syntax_write_text(const char *text, FILE *stream) {
    if (!strpbrk(text, " \t;#\"'[]")) {
        fputs(text, stream);
        return;
    }
    fputc('"', stream);
    for (; *text; text++) {
        if (*text == '"') {
            fputc('"', stream);
        }
        fputc(*text, stream);
    }
    fputc('"', stream);
}

/* "kind", "kind NAME" or "kind.NAME". */
static Section *open_section(Document *document, char *title, Origin origin) {
    title = text_trim(title);
    char *name = title + strcspn(title, " \t.");
    if (*name) {
        *name++ = '\0';
    }
    return document_open_section(document, title, unquote(name), origin);
}

static void read_header(Reader *reader, char *line) {
    const Origin origin = {.line = reader->line};
    char *const last = line + strlen(line) - 1;
    reader->has_header = true;
    reader->section = NULL;
    if (*last != ']') {
        document_mistake(reader->document, NULL, origin, "'%.80s' does not end with ]", line);
        return;
    }
    *last = '\0';
    reader->section = open_section(reader->document, line + 1, origin);
}

static char *next_line(char *buffer, int size, void *context) {
    Reader *const reader = context;
    if (reader->pending) {
        document_mistake(reader->document, reader->section, (Origin){.line = reader->line},
                         "'%.80s' is neither 'key = value' nor a [section]", reader->pending);
        reader->pending = NULL;
    }
    if (!reader->rest) {
        return NULL;
    }
    char *line = reader->rest;
    reader->rest = strchr(line, '\n');
    if (reader->rest) {
        *reader->rest++ = '\0';
    }
    reader->line++;
    line = strip_comment(line);
    if (line[0] == '[') {
        read_header(reader, line);
    } else if (line[0]) {
        reader->pending = line;
    }
    snprintf(buffer, (size_t)size, "%.*s\n", size - 4, reader->pending ? reader->pending : "");
    return buffer;
}

static int accept_pair(void *context, const char *section, const char *name, const char *value) {
    (void)section;
    (void)value; /* may be shortened */
    Reader *const reader = context;
    const Origin origin = {.line = reader->line};
    char *const separator = reader->pending ? strpbrk(reader->pending, "=:") : NULL;
    if (!name || !separator) {
        return 0;
    }
    reader->pending = NULL;
    if (reader->section) {
        document_put(reader->document, reader->section, name, unquote(separator + 1), origin);
    } else if (!reader->has_header) {
        document_mistake(reader->document, NULL, origin, "%.80s stands before any [section]", name);
    }
    return 1;
}

Status syntax_read_text(Document *document, const char *contents, Error *error) {
    char *const text = strdup(contents);
    if (!text) {
        return ERROR_MEMORY(error);
    }
    plain_spaces(text);
    Reader reader = {.document = document, .rest = text};
    const int outcome = ini_parse_stream(next_line, &reader, accept_pair, &reader);
    free(text);
    return outcome < 0 ? ERROR_MEMORY(error) : STATUS_OK;
}

Status syntax_read_file(Document *document, Error *error) {
    char *text = NULL;
    bool guessed = false;
    TRY(text_file_read(document->path, DOCUMENT_MOST_BYTES, &text, &guessed, error));
    if (guessed) {
        document_note(document, (Origin){0}, "the file is not UTF-8, and was read as Windows-1252");
    }
    const Status status = syntax_read_text(document, text, error);
    free(text);
    return status;
}

static void read_assignment(Document *document, char *text, Origin origin) {
    char *const equals = strchr(text, '=');
    if (equals) {
        *equals = '\0';
    }
    char *const dot = strrchr(text, '.');
    if (!equals || !dot) {
        document_mistake(document, NULL, origin, "expected SECTION[.NAME].KEY=VALUE");
        return;
    }
    if (!text_is_utf8(text) || strpbrk(origin.option, "\r\n")) {
        document_mistake(document, NULL, origin, "expected one line of UTF-8 text");
        return;
    }
    *dot = '\0';
    Section *const section = open_section(document, text, origin);
    if (section) {
        document_put(document, section, text_trim(dot + 1), unquote(equals + 1), origin);
    }
}

void syntax_read_option(Document *document, const char *option) {
    char *const text = strdup(option);
    if (!text) {
        document->is_out_of_memory = true;
        return;
    }
    plain_spaces(text);
    read_assignment(document, text, (Origin){.option = document_copy(document, option)});
    free(text);
}
