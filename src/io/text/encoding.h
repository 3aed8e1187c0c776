/* Character encodings and line ends. */
#ifndef PERIGEE_IO_TEXT_ENCODING_H
#define PERIGEE_IO_TEXT_ENCODING_H

#include "io/text/lines.h"

/* The kind of a file is told from this many bytes at its front. */
enum { SNIFFED_SIZE = 512 };

FileForm encoding_form(const Text *text);
/* Fails, naming the kind of file where it can, if the first bytes are not those of a text. */
bool encoding_is_text(Text *text, Error *error);
/* Brings the bytes into the form that lines.h promises, with room for the padding after them. */
bool encoding_normalise(Text *text, Warnings *warnings, Error *error);

#endif
