/* Character encodings and line ends. */
#ifndef PERIGEE_IO_TEXT_ENCODING_H
#define PERIGEE_IO_TEXT_ENCODING_H

#include "io/text/lines.h"

/* The kind of a file is told from this many bytes at its front. */
enum { SNIFFED_SIZE = 512 };

FileForm encoding_form(const Text *text);
/* Fails, naming the kind of file where it can, if the first bytes are not those of a text. */
bool encoding_is_text(const Text *text, Error *error);
/* Brings the bytes into the form that lines.h promises, with room for the padding after them. */
bool encoding_normalise(Text *text, Warnings *warnings, Error *error);

/* The length of the valid UTF-8 sequence at the front of these bytes, or 0. */
int utf8_length(const char *bytes, size_t size);
/* Writes up to four bytes and returns their count. */
int utf8_encode(unsigned code, char *bytes);
/* The text with each accented Latin letter as a letter and an accent, as macOS writes them. It is
 * written to `room`, or returned as it is if it might not fit there. */
Span utf8_split_accents(Span text, char *room, int size);

#endif
