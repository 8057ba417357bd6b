#include "app/text/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *text_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *const text = length < 0 ? NULL : malloc((size_t)length + 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

void text_append(char *buffer, size_t size, const char *format, ...) {
    const size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

char *text_trim(char *text) {
    static const char blanks[] = " \t\r\n\f\v";
    text += strspn(text, blanks);
    size_t length = strlen(text);
    while (length > 0 && strchr(blanks, text[length - 1])) {
        length--;
    }
    text[length] = '\0';
    return text;
}

void text_replace(char *text, const char *from, const char *to) {
    const size_t length = strlen(from);
    char *kept = text;
    while (*text) {
        if (strncmp(text, from, length) == 0) {
            for (const char *letter = to; *letter; letter++) {
                *kept++ = *letter;
            }
            text += length;
        } else {
            *kept++ = *text++;
        }
    }
    *kept = '\0';
}

static int lower_case(char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

bool text_matches(const char *a, const char *b) {
    while (*a && lower_case(*a) == lower_case(*b)) {
        a++;
        b++;
    }
    return *a == '\0' && *b == '\0';
}

locale_t text_enter_c_locale(void) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

void text_leave_c_locale(locale_t previous) {
    if (previous) {
        freelocale(uselocale(previous));
    }
}

NumberText text_from_number(double value) {
    NumberText number;
    const locale_t previous = text_enter_c_locale();
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value) {
            break;
        }
    }
    text_leave_c_locale(previous);
    return number;
}

double text_to_number(const char *text, char **end) {
    const locale_t previous = text_enter_c_locale();
    const double value = strtod(text, end);
    text_leave_c_locale(previous);
    return value;
}

enum {
    COMPARED_LETTERS = 64
};

static int smaller(int a, int b) {
    return a < b ? a : b;
}

/* Levenshtein's distance. */
static int edit_distance(const char *a, const char *b) {
    const int rows = (int)strnlen(a, COMPARED_LETTERS);
    const int columns = (int)strnlen(b, COMPARED_LETTERS);
    int cost[COMPARED_LETTERS + 1];
    for (int j = 0; j <= COMPARED_LETTERS; j++) {
        cost[j] = j;
    }
    for (int i = 1; i <= rows; i++) {
        int diagonal = cost[0];
        cost[0] = i;
        for (int j = 1; j <= columns; j++) {
            const int changed = diagonal + (lower_case(a[i - 1]) != lower_case(b[j - 1]));
            diagonal = cost[j];
            cost[j] = smaller(changed, 1 + smaller(cost[j], cost[j - 1]));
        }
    }
    return cost[columns];
}

void nearest_offer(Nearest *nearest, const char *name) {
    int distance = edit_distance(nearest->word, name);
    /* "viscosity" is many edits from "kinematic_viscosity", and still means it. */
    if (strlen(nearest->word) >= 4 && strstr(name, nearest->word)) {
        distance = smaller(distance, 2);
    }
    if (!nearest->name || distance < nearest->distance) {
        nearest->name = name;
        nearest->distance = distance;
    }
}
