/* One number as people write it. No result depends on the locale. */
#ifndef APP_TEXT_NUMBER_H
#define APP_TEXT_NUMBER_H

#include <stdbool.h>

#define NUMBER_DIGITS "0123456789"

/* Turns what word processors and East Asian keyboards make of signs, digits and letters into
 * ASCII, in place: dashes, spaces, full-width forms, "x" or "*" for times, "^-3" for superscripts.
 * Not for names and paths. */
void number_plain_signs(char *text);

/* Whether a digit comes first, or follows a sign or a point. */
bool number_starts(const char *text);

/* Reads a decimal number, with `mark` before its decimals and any exponent as in 1e-3, 1d-3,
 * 1x10^-3 or 10^-3. Gives what follows, or null if no number starts there. It may be infinite. */
const char *number_read(const char *text, char mark, double *value);

/* Whether the letter at `mark` has one to three digits before it, which start with no zero, and
 * three after it, as in 1,234. `text` is where the number starts. */
bool number_may_group(const char *text, const char *mark);

#endif
