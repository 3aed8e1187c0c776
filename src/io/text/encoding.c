#include "io/text/encoding.h"

#include <iconv.h>
#include <utf8proc.h>

#define MATLAB_ADVICE                                                                              \
    "a MATLAB file; in MATLAB, write each matrix as CSV with writematrix, or a model as MPS with " \
    "your solver's own function"

static bool begins_with(const Text *text, const char *mark, size_t length) {
    return text->size >= length && memcmp(text->bytes, mark, length) == 0;
}

static bool has_utf16_mark(const Text *text) {
    return begins_with(text, "\xff\xfe", 2) || begins_with(text, "\xfe\xff", 2);
}

FileForm encoding_form(const Text *text) {
    if (begins_with(text, "PK\3\4", 4))
        return FILE_ZIP;
    if (begins_with(text, "\x93NUMPY", 6))
        return FILE_NPY;
    if (text->size > 2 && text->bytes[0] && strchr("bBzZhH", text->bytes[0]) &&
        is_digit(text->bytes[1]) && is_blank(text->bytes[2]))
        return FILE_BINARY_NL;
    return FILE_TEXT;
}

static bool is_tar(const Text *text) {
    enum { NAME_END = 99, MAGIC_PLACE = 257 };
    return text->size >= SNIFFED_SIZE && memchr(text->bytes, 0, NAME_END + 20) &&
           memcmp(text->bytes + MAGIC_PLACE, "ustar", 5) == 0;
}

/* Some instruments pad a line of text with zero bytes. The hole that a crash leaves in a file is
 * longer, since it is whole blocks of the disk. */
enum { LEAST_PADDING = 2, MOST_PADDING = 255 };

/* The first zero byte before `limit` that is not such padding, or NULL. The padding becomes blanks.
 */
static const char *find_stray_zero(Text *text, size_t limit) {
    char *p = text->bytes, *end = text->bytes + text->size;
    while (p < text->bytes + limit &&
           (p = memchr(p, 0, (size_t)(text->bytes + limit - p))) != NULL) {
        char *first = p;
        while (p < end && *p == 0 && p - first < MOST_PADDING)
            p++;
        if (p - first < LEAST_PADDING || p == end || (*p != '\n' && *p != '\r'))
            return first;
        memset(first, ' ', (size_t)(p - first));
    }
    return NULL;
}

bool encoding_is_text(Text *text, Error *error) {
    static const struct {
        const char *mark;
        size_t length;
        const char *advice;
    } kinds[] = {
        {"PK\3\4", 4,
         "a zip archive or a workbook; unpack it, or for a workbook see perigee nnls, lcp and ldp"},
        {"\x93NUMPY", 6, "a NumPy array; for matrices see perigee nnls, lcp and ldp"},
        {"\xd0\xcf\x11\xe0", 4,
         "an old or encrypted workbook; save it as .xlsx without a password, or the sheet as CSV"},
        {"MATLAB 5.0 MAT", 14, MATLAB_ADVICE},
        {"MATLAB 7.3 MAT", 14, MATLAB_ADVICE},
        {"\x89HDF\r\n", 6, "in HDF5; write the matrices as CSV or .npy, or the model as MPS"},
        {"\xff\xfe\0\0", 4, "in UTF-32; save it as UTF-8"},
    };
    for (int k = 0; k < COUNT_OF(kinds); k++)
        if (begins_with(text, kinds[k].mark, kinds[k].length))
            return FAIL_AT(error, text->name, 0, "the file is %s", kinds[k].advice);
    if (is_tar(text))
        return FAIL_AT(
            error, text->name, 0,
            "the file is a tar archive; unpack it with tar -xf, or pipe one member in with "
            "tar -xOf ARCHIVE MEMBER | perigee -");
    return has_utf16_mark(text) ||
           !find_stray_zero(text, text->size < SNIFFED_SIZE ? text->size : SNIFFED_SIZE) ||
           FAIL_AT(error, text->name, 0,
                   "the file is binary, not text; if it is UTF-16 without a byte-order mark, save "
                   "it as UTF-8");
}

static long line_at(const char *bytes, size_t place) {
    long line = 1;
    for (size_t k = 0; k < place; k++)
        line += bytes[k] == '\n';
    return line;
}

/* No character of UTF-16 or Windows-1252 takes more than three times its bytes in UTF-8. */
static bool convert(Text *text, const char *encoding, Error *error) {
    size_t left = text->size, room = 3 * text->size;
    char *in = text->bytes, *bytes = NEW_UNSET(&text->pool, char, room + TEXT_PADDING),
         *out = bytes;
    if (!bytes)
        return out_of_memory(error);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL_AT(error, text->name, 0,
                       "this system cannot convert %s; save the file as UTF-8", encoding);
    iconv(converter, &in, &left, &out, &room);
    iconv_close(converter);
    pool_release(&text->pool, text->bytes);
    text->bytes = bytes;
    text->size = (size_t)(out - bytes);
    text->encoding = encoding;
    return left == 0 ||
           FAIL_AT(error, text->name, line_at(bytes, text->size),
                   "a character is cut short or is not %s; save the file as UTF-8", encoding);
}

/* Whether any byte is 0, beyond ASCII, or a carriage return with no line feed. Most files have
 * none. */
VECTORISED static bool needs_attention(const char *bytes, size_t size) {
    unsigned char found =
        size > 0 && (signed char)bytes[size - 1] <= '\r' && bytes[size - 1] != '\n';
    for (size_t k = 0; k + 1 < size; k++)
        found |= (unsigned char)(((signed char)bytes[k] <= 0) |
                                 ((bytes[k] == '\r') & (bytes[k + 1] != '\n')));
    return found;
}

bool encoding_normalise(Text *text, Warnings *warnings, Error *error) {
    if (!needs_attention(text->bytes, text->size))
        return true;
    if (has_utf16_mark(text) && !convert(text, "UTF-16", error))
        return false;
    if (begins_with(text, "\xef\xbb\xbf", 3))
        memmove(text->bytes, text->bytes + 3, text->size -= 3);
    char *bytes = text->bytes;
    for (char *p = bytes, *end = p + text->size; (p = memchr(p, '\r', (size_t)(end - p))) != NULL;
         p++)
        if (p + 1 == end || p[1] != '\n')
            *p = p + 2 < end && p[1] == '\r' && p[2] == '\n' ? ' ' : '\n';
    const char *zero = find_stray_zero(text, text->size);
    if (zero)
        return FAIL_AT(error, text->name, line_at(bytes, (size_t)(zero - bytes)),
                       "a zero byte: the file is binary or damaged");
    for (size_t k = 0; k < text->size;) {
        utf8proc_int32_t code;
        utf8proc_ssize_t length = utf8proc_iterate((const utf8proc_uint8_t *)bytes + k,
                                                   (utf8proc_ssize_t)(text->size - k), &code);
        if (length < 0) {
            warn_at(warnings, text->name, line_at(bytes, k),
                    "the text is not UTF-8; names are read as Windows-1252");
            return convert(text, "Windows-1252", error);
        }
        k += (size_t)length;
    }
    return true;
}
