#include "tests/support/comma_locale.h"

#include "tests/support/check.h"

#include <locale.h>

void comma_locale_enter(Scratch *scratch) {
    scratch_write(scratch, "comma.txt",
                  "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\n"
                  "END LC_NUMERIC\n");
    scratch_write(scratch, "ascii.txt",
                  "<code_set_name> ANSI_X3.4-1968\n<escape_char> /\nCHARMAP\n"
                  "<U0000>..<U007F> /x00\nEND CHARMAP\n");
    scratch_shell(scratch, "localedef -c -f ./ascii.txt -i ./comma.txt ./comma"); /* it warns */
    setenv("LOCPATH", scratch->folder.text, 1);
    const char *const entered = setlocale(LC_NUMERIC, "comma");
    unsetenv("LOCPATH"); /* with it, each newlocale of glibc leaks */
    assert_non_null(entered);
    assert_string_equal(localeconv()->decimal_point, ",");
}

void comma_locale_leave(void) {
    setlocale(LC_NUMERIC, "C");
}
