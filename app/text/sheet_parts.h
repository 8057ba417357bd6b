/* What the files of the sheet reader share. */
#ifndef APP_TEXT_SHEET_PARTS_H
#define APP_TEXT_SHEET_PARTS_H

#include "app/text/sheet.h"

/* Finds the header and the separator, fills in the columns, and leaves the cursor at the rows. */
Status sheet_read_header(Sheet *sheet, Error *error);

/* Whether the current row has enough known headings to be a header. */
bool sheet_row_is_header(const Sheet *sheet);

/* From "ms", "(ms)", "[m/s]" or "m_s"; null if it is no unit of the quantity. */
const Unit *sheet_find_unit(const char *text, Quantity quantity);

/* Also with a decimal comma. */
bool sheet_starts_number(const char *cell);

/* How many of the current row's cells in the fields' columns start as numbers. */
int sheet_count_numbers(const Sheet *sheet);

/* The cells that show which mark parts decimals. */
typedef struct {
    int points, commas; /* in the fields' columns */
    int other_commas;
} MarkTally;

void sheet_tally_marks(const Sheet *sheet, bool is_title, MarkTally *tally);
void sheet_settle_mark(Sheet *sheet, const MarkTally *tally);

#endif
