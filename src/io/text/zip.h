/* The members of a zip archive that is in memory. */
#ifndef PERIGEE_IO_TEXT_ZIP_H
#define PERIGEE_IO_TEXT_ZIP_H

#include "io/text/text.h"

/* Takes the next piece of a member. False ends the reading; it must then have set the error. */
typedef bool ZipConsumer(void *consumer, const char *bytes, size_t size, bool is_last);

bool zip_has(const Text *archive, const char *member);
/* Expands a member piece by piece, within the limits on expansion, and verifies its checksum. */
bool zip_read(const Text *archive, const char *member, ZipConsumer *consume, void *consumer,
              Error *error);

#endif
