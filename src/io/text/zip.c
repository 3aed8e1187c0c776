#include "io/text/zip.h"

#include "base/limits.h"
#include <minizip/unzip.h>
#include <stdio.h>

enum { PIECE = 1 << 16, LONGEST_PATH = 256, IGNORE_CASE = 2, STORED = 0, ENCRYPTED = 1 };

static voidpf open_in_memory(voidpf opaque, const void *path, int mode) {
    const Text *archive = path;
    (void)opaque, (void)mode;
    return fmemopen(archive->bytes, archive->size, "r");
}

/* The archive, at this member; or NULL. Some programs for Windows write a backslash between
 * folders. */
static unzFile find_member(const Text *archive, const char *member) {
    zlib_filefunc64_def stdio;
    fill_fopen64_filefunc(&stdio);
    stdio.zopen64_file = open_in_memory;
    char windows_path[LONGEST_PATH];
    snprintf(windows_path, sizeof windows_path, "%s", member);
    for (char *p = windows_path; (p = strchr(p, '/')) != NULL;)
        *p = '\\';
    unzFile zip = unzOpen2_64(archive, &stdio);
    if (!zip || unzLocateFile(zip, member, IGNORE_CASE) == UNZ_OK ||
        unzLocateFile(zip, windows_path, IGNORE_CASE) == UNZ_OK)
        return zip;
    unzClose(zip);
    return NULL;
}

bool zip_has(const Text *archive, const char *member) {
    unzFile zip = find_member(archive, member);
    return zip && unzClose(zip) == UNZ_OK;
}

static bool is_damaged(const Text *archive, const char *member, Error *error) {
    return FAIL_AT(error, archive->name, 0,
                   "its part %.200s is damaged; copy or save the file again", member);
}

/* minizip gives no more than the size that the directory states, which is held to the limits here.
 */
static bool expand(unzFile zip, const Text *archive, const char *member, ZipConsumer *consume,
                   void *consumer, Error *error) {
    unz_file_info64 entry;
    if (unzGetCurrentFileInfo64(zip, &entry, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK ||
        entry.compressed_size > archive->size)
        return is_damaged(archive, member, error);
    if (entry.flag & ENCRYPTED ||
        (entry.compression_method != STORED && entry.compression_method != Z_DEFLATED))
        return FAIL_AT(
            error, archive->name, 0,
            "it is encrypted, or compressed in an unusual way; save it again without that");
    if (expands_too_much((double)entry.compressed_size, (double)entry.uncompressed_size))
        return FAIL_AT(error, archive->name, 0,
                       "its part %.200s expands more than the limit of %d times, or beyond 16 GiB",
                       member, MAX_EXPANSION_RATIO);
    if (unzOpenCurrentFile(zip) != UNZ_OK)
        return is_damaged(archive, member, error);
    char piece[PIECE];
    for (bool is_last = false; !is_last;) {
        int size = unzReadCurrentFile(zip, piece, PIECE);
        is_last = unzeof(zip) == 1;
        /* Closing the member verifies its checksum. */
        if (size < 0 || (is_last ? unzCloseCurrentFile(zip) != UNZ_OK : size == 0))
            return is_damaged(archive, member, error);
        if (!consume(consumer, piece, (size_t)size, is_last))
            return false;
    }
    return true;
}

bool zip_read(const Text *archive, const char *member, ZipConsumer *consume, void *consumer,
              Error *error) {
    unzFile zip = find_member(archive, member);
    if (!zip)
        return is_damaged(archive, member, error);
    bool done = expand(zip, archive, member, consume, consumer, error);
    unzClose(zip);
    return done;
}
