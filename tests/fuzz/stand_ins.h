/* What keeps the targets quick and within their folders. The linker's --wrap sends the product's
 * calls here, so the product has no code for fuzzing. */
#ifndef TESTS_FUZZ_STAND_INS_H
#define TESTS_FUZZ_STAND_INS_H

#include <stdbool.h>

/* Until it is called with null: a file outside the folder cannot be opened for reading, a large box
 * gets fewer cells, and a large cloud is not scheduled. Sizes past the limits are passed on. */
void stand_ins_confine(const char *folder);

/* Until it is called with false, every mesh gets the integrals of the first. */
void stand_ins_share_integrals(bool are_shared);

#endif
