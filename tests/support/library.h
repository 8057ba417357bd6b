/* Short forms of the public interface, for tests. */
#ifndef TESTS_SUPPORT_LIBRARY_H
#define TESTS_SUPPORT_LIBRARY_H

#include "include/drybem.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

/* These expect a variable `DrybemError error` in scope, the one that the call was given. */
#define assert_gives(call, status, words)                                                          \
    library_expect((call), (status), &error, (words), __FILE__, __LINE__)
#define assert_done(call) assert_gives(call, DRYBEM_OK, "")
#define assert_bad(call, words) assert_gives(call, DRYBEM_BAD_INPUT, words)
void library_expect(DrybemStatus status, DrybemStatus expected, const DrybemError *error,
                    const char *words, const char *file, int line);

/* Writes the text to case.ini, and loads that. */
DrybemCase *library_load(const Scratch *scratch, const char *text);
/* Stepped to its end. */
DrybemSimulation *library_run(const DrybemCase *loaded);
double library_result(DrybemSimulation *simulation, const char *name);
double library_read(const DrybemParticle *particle, const char *name);

#endif
