/* Loads a file as a Text, and splits its lines into words. */
#ifndef PERIGEE_IO_TEXT_TEXT_H
#define PERIGEE_IO_TEXT_TEXT_H

#include "io/text/lines.h"

/* Reads a file, or standard input for "-". An empty file is an error, and so is a binary one,
 * unless its FileForm is among `forms`. */
bool text_load(Text *text, const char *path, unsigned forms, Warnings *warnings, Error *error);
/* The same for bytes that are at hand. */
bool text_from_bytes(Text *text, const char *name, const void *bytes, size_t size, unsigned forms,
                     Warnings *warnings, Error *error);
void text_free(Text *text);

/* What messages call the file at this path. */
static inline const char *text_name(const char *path) {
    return strcmp(path, "-") == 0 ? "<stdin>" : path;
}

/* Splits a line of a Text at blanks. Returns the number of words, counting no further than `most`.
 */
int text_words(Span line, Span *word, int most);

#endif
