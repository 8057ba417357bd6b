/* A host program's locale with a decimal comma, made on the spot since few machines have one. */
#ifndef TESTS_SUPPORT_COMMA_LOCALE_H
#define TESTS_SUPPORT_COMMA_LOCALE_H

#include "tests/support/scratch.h"

void comma_locale_enter(Scratch *scratch);
void comma_locale_leave(void);

#endif
