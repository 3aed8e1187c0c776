#include "io/text/encoding.h"

#define MATLAB_ADVICE                                                                              \
    "a MATLAB file; in MATLAB, write each matrix as CSV with writematrix, or a model as MPS with " \
    "your solver's own function"

typedef enum { NOT_UTF16, UTF16_LITTLE, UTF16_BIG } ByteOrder;

int utf8_length(const char *bytes, size_t size) {
    const unsigned char *p = (const unsigned char *)bytes;
    if (p[0] < 0x80)
        return 1;
    int length = 0;
    if (p[0] < 0xc2)
        length = 0;
    else if (p[0] < 0xe0)
        length = 2;
    else if (p[0] < 0xf0)
        length = 3;
    else if (p[0] < 0xf5)
        length = 4;
    if (length == 0 || (size_t)length > size)
        return 0;
    for (int k = 1; k < length; k++)
        if ((p[k] & 0xc0) != 0x80)
            return 0;
    bool overlong = (p[0] == 0xe0 && p[1] < 0xa0) || (p[0] == 0xf0 && p[1] < 0x90);
    bool no_character = (p[0] == 0xed && p[1] >= 0xa0) || (p[0] == 0xf4 && p[1] >= 0x90);
    return overlong || no_character ? 0 : length;
}

int utf8_encode(unsigned code, char *bytes) {
    static const unsigned char lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    if (code >= 0xd800 && code < 0xe000)
        code = 0xfffd;
    int length = 4;
    if (code < 0x80)
        length = 1;
    else if (code < 0x800)
        length = 2;
    else if (code < 0x10000)
        length = 3;
    for (int k = length - 1; k > 0; k--, code >>= 6)
        bytes[k] = (char)(0x80 | (code & 0x3f));
    bytes[0] = (char)(lead[length] | code);
    return length;
}

Span utf8_split_accents(Span text, char *room, int size) {
    /* For each code from FIRST on: its letter or a blank, and its accent's code less ACCENTS, from
     * '0'. */
    enum { FIRST = 0xc0, LAST = 0x17f, ACCENTS = 0x300 };
    static const char letters[] =
        "AAAAAA CEEEEIIII NOOOOO  UUUUY  aaaaaa ceeeeiiii nooooo  uuuuy y"
        "AaAaAaCcCcCcCcDd  EeEeEeEeEeGgGgGgGgHh  IiIiIiIiI   JjKk LlLlLl "
        "   NnNnNn   OoOoOo  RrRrRrSsSsSsSsTtTt  UuUuUuUuUuUuWwYyYZzZzZz ";
    static const char accents[] =
        "01238: W01280128 301238  01281  01238: W01280128 301238  01281 8"
        "4466XX112277<<<<  446677XX<<226677WW22  334466XX7   22WW 11WW<< "
        "   11WW<<   4466;;  11WW<<1122WW<<WW<<  334466::;;XX222281177<< ";
    const unsigned char *p = (const unsigned char *)text.text;
    if (text.length > size / 2)
        return text;
    int length = 0;
    for (int k = 0; k < text.length; k++) {
        int code =
            p[k] >> 5 == 6 && k + 1 < text.length ? (p[k] & 0x1f) << 6 | (p[k + 1] & 0x3f) : 0;
        if (code < FIRST || code > LAST || letters[code - FIRST] == ' ') {
            room[length++] = text.text[k];
            continue;
        }
        room[length++] = letters[code - FIRST];
        length += utf8_encode((unsigned)(ACCENTS + accents[code - FIRST] - '0'), room + length);
        k++;
    }
    return (Span){room, length};
}

static bool begins_with(const Text *text, const char *mark, size_t length) {
    return text->size >= length && memcmp(text->bytes, mark, length) == 0;
}

/* By its mark or, since our inputs are mostly ASCII, by a zero in most bytes of one parity. */
static ByteOrder utf16_order(const Text *text) {
    if (begins_with(text, "\xff\xfe", 2))
        return UTF16_LITTLE;
    if (begins_with(text, "\xfe\xff", 2))
        return UTF16_BIG;
    size_t sample = text->size < 512 ? text->size : 512, zeros[2] = {0, 0};
    for (size_t k = 0; k < sample; k++)
        zeros[k % 2] += text->bytes[k] == 0;
    for (int parity = 0; parity < 2; parity++)
        if (4 * zeros[parity] > sample && 16 * zeros[1 - parity] < sample)
            return parity ? UTF16_LITTLE : UTF16_BIG;
    return NOT_UTF16;
}

FileForm encoding_form(const Text *text) {
    if (begins_with(text, "PK\3\4", 4))
        return FILE_ZIP;
    if (begins_with(text, "\x93NUMPY", 6))
        return FILE_NPY;
    if (text->size > 2 && text->bytes[0] == 'b' && is_digit(text->bytes[1]) &&
        is_blank(text->bytes[2]))
        return FILE_BINARY_NL;
    return FILE_TEXT;
}

static bool is_tar(const Text *text) {
    enum { NAME_END = 99, MAGIC_PLACE = 257 };
    return text->size >= SNIFFED_SIZE && memchr(text->bytes, 0, NAME_END + 20) &&
           memcmp(text->bytes + MAGIC_PLACE, "ustar", 5) == 0;
}

bool encoding_is_text(const Text *text, Error *error) {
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
    return !memchr(text->bytes, 0, text->size < SNIFFED_SIZE ? text->size : SNIFFED_SIZE) ||
           utf16_order(text) != NOT_UTF16 ||
           FAIL_AT(error, text->name, 0, "the file is binary, not text");
}

static void replace_bytes(Text *text, char *bytes, size_t size, const char *encoding) {
    pool_release(&text->pool, text->bytes);
    text->bytes = bytes;
    text->size = size;
    text->encoding = encoding;
}

static bool convert_utf16(Text *text, ByteOrder order, Error *error) {
    if (text->size % 2)
        return FAIL_AT(error, text->name, 0, "the UTF-16 text ends in the middle of a character");
    char *bytes = NEW_UNSET(&text->pool, char, text->size / 2 * 3 + TEXT_PADDING);
    if (!bytes)
        return out_of_memory(error);
    const unsigned char *p = (const unsigned char *)text->bytes, *end = p + text->size;
    int high = order == UTF16_LITTLE;
    size_t size = 0;
    for (; p < end; p += 2) {
        unsigned code = (unsigned)p[high] << 8 | p[1 - high];
        if (code >> 10 == 0x36 && p + 2 < end && p[2 + high] >> 2 == 0x37) { /* a surrogate pair */
            p += 2;
            code = 0x10000 + ((code & 0x3ff) << 10 | (p[high] & 3U) << 8 | p[1 - high]);
        }
        size += (size_t)utf8_encode(code, bytes + size);
    }
    replace_bytes(text, bytes, size, "UTF-16");
    return true;
}

static bool convert_windows_1252(Text *text, Error *error) {
    /* Codes 0x80 to 0x9f; the others are those of Latin-1. */
    static const unsigned short special[32] = {
        0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6,  0x2030, 0x160,
        0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
    char *bytes = NEW_UNSET(&text->pool, char, 3 * text->size + TEXT_PADDING);
    if (!bytes)
        return out_of_memory(error);
    size_t size = 0;
    for (size_t k = 0; k < text->size; k++) {
        unsigned code = (unsigned char)text->bytes[k];
        size += (size_t)utf8_encode(code >> 5 == 4 ? special[code - 0x80] : code, bytes + size);
    }
    replace_bytes(text, bytes, size, "Windows-1252");
    return true;
}

static long line_at(const Text *text, size_t place) {
    long line = 1;
    for (size_t k = 0; k < place; k++)
        line += text->bytes[k] == '\n';
    return line;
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
    ByteOrder order = utf16_order(text);
    if (order != NOT_UTF16 && !convert_utf16(text, order, error))
        return false;
    if (begins_with(text, "\xef\xbb\xbf", 3))
        memmove(text->bytes, text->bytes + 3, text->size -= 3);
    char *bytes = text->bytes;
    for (char *p = bytes, *end = p + text->size; (p = memchr(p, '\r', (size_t)(end - p))) != NULL;
         p++)
        if (p + 1 == end || p[1] != '\n')
            *p = p + 2 < end && p[1] == '\r' && p[2] == '\n' ? ' ' : '\n';
    const char *zero = memchr(bytes, 0, text->size);
    if (zero)
        return FAIL_AT(error, text->name, line_at(text, (size_t)(zero - bytes)),
                       "a zero byte: the file is binary or damaged");
    for (size_t k = 0; k < text->size;) {
        int length = utf8_length(bytes + k, text->size - k);
        if (length == 0) {
            warn_at(warnings, text->name, line_at(text, k),
                    "the text is not UTF-8; names are read as Windows-1252");
            return convert_windows_1252(text, error);
        }
        k += (size_t)length;
    }
    return true;
}
