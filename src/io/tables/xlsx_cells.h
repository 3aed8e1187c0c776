/* The forms in which a workbook stores what a cell shows: dates as numbers, and escaped text. */
#ifndef PERIGEE_IO_TABLES_XLSX_CELLS_H
#define PERIGEE_IO_TABLES_XLSX_CELLS_H

#include "base/span.h"

enum { DATE_SIZE = 32 };

/* Whether a number in this format is a date or a time of day. A duration, as in [h]:mm, is not.
 * `code` is NULL for a format that is built in. */
bool xlsx_format_is_date(long id, const char *code);
/* Writes a count of days as ISO 8601 does: the date, the time, or both. The count begins in 1900,
 * or with `from_1904` in 1904. The text is empty if there is no such date. */
Span xlsx_spell_date(double days, bool from_1904, char text[DATE_SIZE]);
/* Replaces each _xHHHH_ by its character, in place, and returns the new length. */
int xlsx_unescape(char *text, int length);

#endif
