/* Strings and numbers as text. No result depends on the locale. */
#ifndef APP_TEXT_TEXT_H
#define APP_TEXT_TEXT_H

#include <locale.h>
#include <stdbool.h>
#include <stddef.h>

/* A new string, or null when out of memory. */
char *text_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Appends to the string in a buffer, as far as there is room. */
void text_append(char *buffer, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Cuts white space off both ends, in place. */
char *text_trim(char *text);

/* Replaces every `from`, in place. `to` must be no longer than it. */
void text_replace(char *text, const char *from, const char *to);

static inline int text_lower_case(char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* Equal but for the case of ASCII letters. */
bool text_matches(const char *a, const char *b);

/* Switches this thread to the C locale, and returns the one to go back to. */
locale_t text_enter_c_locale(void);
void text_leave_c_locale(locale_t previous);

typedef struct {
    char text[32];
} NumberText;

/* The shortest of 15 to 17 digits that read back as the same number. */
NumberText text_from_number(double value);

/* strtod with a decimal point. */
double text_to_number(const char *text, char **end);

/* Keeps the offered name that is the fewest edits away from `word`. Start with the rest zero. */
typedef struct {
    const char *word;
    const char *name;
    int distance;
} Nearest;

void nearest_offer(Nearest *nearest, const char *name);

/* Whether the word is most likely that name, misspelt. */
bool nearest_is_close(const Nearest *nearest);

#endif
