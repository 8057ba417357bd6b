#include "app/text/text.h"

#include <limits.h>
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

static bool is_blank(char letter) {
    return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

char *text_trim(char *text) {
    while (is_blank(*text)) {
        text++;
    }
    size_t length = strlen(text);
    while (length > 0 && is_blank(text[length - 1])) {
        length--;
    }
    text[length] = '\0';
    return text;
}

void text_replace(char *text, const char *from, const char *to) {
    const size_t length = strlen(from);
    text = strstr(text, from);
    if (!text) {
        return;
    }
    char *kept = text;
    while (*text) {
        if (*text == *from && strncmp(text, from, length) == 0) {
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

bool text_matches(const char *a, const char *b) {
    while (*a && text_lower_case(*a) == text_lower_case(*b)) {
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
            const int changed = diagonal + (text_lower_case(a[i - 1]) != text_lower_case(b[j - 1]));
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

/* The same letters in another order, as when two were swapped. */
static bool is_anagram(const char *a, const char *b) {
    int surplus[UCHAR_MAX + 1] = {0};
    for (; *a && *b; a++, b++) {
        surplus[(unsigned char)text_lower_case(*a)]++;
        surplus[(unsigned char)text_lower_case(*b)]--;
    }
    bool is_even = !*a && !*b;
    for (int letter = 0; letter <= UCHAR_MAX; letter++) {
        is_even &= surplus[letter] == 0;
    }
    return is_even;
}

bool nearest_is_close(const Nearest *nearest) {
    return nearest->name &&
           (nearest->distance <= 1 ||
            (nearest->distance == 2 &&
             (strlen(nearest->word) >= 6 || is_anagram(nearest->word, nearest->name))));
}
