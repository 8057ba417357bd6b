#include "app/text/number.h"

#include "app/text/text.h"
#include "base/memory.h"

enum {
    LONGEST_NUMBER = 400, /* room for any double written without an exponent */
    FULL_WIDTH_OFFSET = 0xFEE0,
};

static const struct {
    unsigned first, last;
    const char *plain;
} signs[] = {
    {0x00A0, 0x00A0, " "},  {0x2000, 0x200A, " "},  {0x202F, 0x202F, " "},  {0x3000, 0x3000, " "},
    {0x00AD, 0x00AD, ""},   {0x200B, 0x200F, ""},   {0x202A, 0x202E, ""},   {0x2060, 0x2060, ""},
    {0x2010, 0x2014, "-"},  {0x2212, 0x2212, "-"},  {0x00D7, 0x00D7, "x"},  {0x00B7, 0x00B7, "*"},
    {0x2219, 0x2219, "*"},  {0x22C5, 0x22C5, "*"},  {0x2019, 0x2019, "'"},  {0x201D, 0x201D, "\""},
    {0x2033, 0x2033, "\""}, {0x212A, 0x212A, "K"},  {0x2070, 0x2070, "^0"}, {0x00B9, 0x00B9, "^1"},
    {0x00B2, 0x00B2, "^2"}, {0x00B3, 0x00B3, "^3"}, {0x2074, 0x2074, "^4"}, {0x2075, 0x2075, "^5"},
    {0x2076, 0x2076, "^6"}, {0x2077, 0x2077, "^7"}, {0x2078, 0x2078, "^8"}, {0x2079, 0x2079, "^9"},
    {0x207A, 0x207A, "^+"}, {0x207B, 0x207B, "^-"},
};

/* The code point of a UTF-8 sequence of two or three bytes; else 0, and a length of one. */
static unsigned code_point(const char *text, int *length) {
    const unsigned char *const bytes = (const unsigned char *)text;
    *length = 1;
    if (bytes[0] < 0xC2 || bytes[0] >= 0xF0 || (bytes[1] & 0xC0) != 0x80) {
        return 0;
    }
    if (bytes[0] < 0xE0) {
        *length = 2;
        return (bytes[0] & 0x1FU) << 6 | (bytes[1] & 0x3FU);
    }
    if ((bytes[2] & 0xC0) != 0x80) {
        return 0;
    }
    *length = 3;
    return (bytes[0] & 0x0FU) << 12 | (bytes[1] & 0x3FU) << 6 | (bytes[2] & 0x3FU);
}

static const char *plain_sign(unsigned code) {
    for (int s = 0; s < COUNT_OF(signs) && code > 0; s++) {
        if (code >= signs[s].first && code <= signs[s].last) {
            return signs[s].plain;
        }
    }
    return NULL;
}

void number_plain_signs(char *text) {
    char *kept = text;
    bool was_raised = false;
    while (*text) {
        int length = 1;
        const unsigned code = code_point(text, &length);
        const char *plain = plain_sign(code);
        const bool is_raised = plain && plain[0] == '^';
        if (plain) {
            for (plain += is_raised && was_raised; *plain; plain++) {
                *kept++ = *plain;
            }
        } else if (code >= FULL_WIDTH_OFFSET + '!' && code <= FULL_WIDTH_OFFSET + '~') {
            *kept++ = (char)(code - FULL_WIDTH_OFFSET);
        } else {
            memmove(kept, text, (size_t)length);
            kept += length;
        }
        was_raised = is_raised;
        text += length;
    }
    *kept = '\0';
}

static bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

static const char *skip_sign(const char *text) {
    return text + (*text == '-' || *text == '+');
}

static const char *skip_digits(const char *text) {
    while (is_digit(*text)) {
        text++;
    }
    return text;
}

bool number_starts(const char *text) {
    text = skip_sign(text);
    return is_digit(text[*text == '.']);
}

/* Where the exponent's sign or digits start; null if the text starts with no exponent. */
static const char *find_exponent(const char *text) {
    const char *exponent = NULL;
    const char *const times = text + (*text == ' ');
    if (*text && strchr("eEdD", *text)) {
        exponent = text + 1;
    } else if (*times && strchr("xX*", *times)) {
        const char *const ten = times + 1 + (times[1] == ' ');
        exponent = strncmp(ten, "10^", 3) == 0 ? ten + 3 : NULL;
    }
    return exponent && is_digit(*skip_sign(exponent)) ? exponent : NULL;
}

const char *number_read(const char *text, char mark, double *value) {
    const char *const digits = skip_sign(text);
    if (!is_digit(digits[*digits == mark])) {
        return NULL;
    }
    const char *const whole_end = skip_digits(digits);
    const char *mantissa_end = *whole_end == mark ? skip_digits(whole_end + 1) : whole_end;
    const char *exponent = find_exponent(mantissa_end);
    if (strncmp(digits, "10^", 3) == 0 && is_digit(*skip_sign(digits + 3))) {
        mantissa_end = digits + 1;
        exponent = digits + 3;
    }
    const char *const end = exponent ? skip_digits(skip_sign(exponent)) : mantissa_end;
    if (end - text > LONGEST_NUMBER) {
        return NULL;
    }
    char plain[LONGEST_NUMBER + 1];
    size_t length = (size_t)(mantissa_end - text);
    memcpy(plain, text, length);
    if (whole_end < mantissa_end) {
        plain[whole_end - text] = '.';
    }
    if (exponent) {
        plain[length++] = 'e';
        memcpy(plain + length, exponent, (size_t)(end - exponent));
        length += (size_t)(end - exponent);
    }
    plain[length] = '\0';
    *value = text_to_number(plain, NULL);
    return end;
}

bool number_may_group(const char *text, const char *mark) {
    const char *const digits = skip_sign(text);
    return *mark && digits[0] != '0' && mark > digits && mark - digits <= 3 &&
           skip_digits(digits) == mark && skip_digits(mark + 1) == mark + 4;
}
