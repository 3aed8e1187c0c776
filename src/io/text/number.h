/* Numbers to and from text, exactly, in any locale, and several times faster than the C library. */
#ifndef PERIGEE_IO_TEXT_NUMBER_H
#define PERIGEE_IO_TEXT_NUMBER_H

#include "base/span.h"

/* Reads the longest decimal number at the front of [text, end), correctly rounded, and returns
 * where it stops, or NULL if there is none. `point` is the decimal mark. The exponent letter may be
 * e or, with `fortran`, d. Too large a number becomes an infinity. */
const char *number_scan(const char *text, const char *end, char point, bool fortran, double *value);

/* Reads a whole span: a decimal number, or inf or infinity in any case and with any sign. */
bool number_parse(Span span, double *value);

/* Whether it is p or p/q in decimal digits, where q is not 0. */
bool number_is_fraction(const char *text);

enum { NUMBER_SIZE = 32 };

/* Writes text that reads back as the same double, with 15 digits or fewer if those suffice, and
 * returns its length. Zero has no sign, and what is not finite is inf, -inf or nan. */
int number_format(double value, char text[NUMBER_SIZE]);

enum { NUMBER_SUM_SIZE = 64 };

/* Writes the exact sum of the decimals that number_format gives for a and b. False if that has more
 * than 36 digits, or one of them is not finite. */
bool number_format_sum(double a, double b, char text[NUMBER_SUM_SIZE]);

#endif
