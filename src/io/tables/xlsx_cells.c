#include "io/tables/xlsx_cells.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { SECONDS_A_DAY = 86400, ESCAPE_LENGTH = 7 };

/* Days from the start of each count to 1970, and the last day of the year 9999. */
enum { DAYS_FROM_1900 = 25569, DAYS_FROM_1904 = 24107, LAST_DAY = 2958465 };
/* Excel takes 1900 for a leap year, so its earlier days are off by one. */
enum { FALSE_LEAP_DAY = 60 };

bool xlsx_format_is_date(long id, const char *code) {
    if (!code) /* 27-36 and 50-58 are those of East Asian locales */
        return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ||
               id == 45 || id == 47;
    for (const char *p = code; *p; p++) {
        if (*p == '[' && p[1] && strchr("hmsHMS", p[1]) && strchr("hmsHMS]", p[2]))
            return false;
        if (*p == '"' || *p == '[')
            p = strchr(p + 1, *p == '"' ? '"' : ']');
        else if (strchr("\\_*", *p))
            p = p[1] ? p + 1 : NULL;
        else if (strchr("ymdhsYMDHS", *p))
            return true;
        if (!p)
            break;
    }
    return false;
}

Span xlsx_spell_date(double days, bool from_1904, char text[DATE_SIZE]) {
    if (!(days >= 0 && days < LAST_DAY + 1))
        return (Span){text, 0};
    double whole = floor(days), milliseconds = round((days - whole) * SECONDS_A_DAY * 1e3);
    double since_1970 =
        from_1904 ? whole - DAYS_FROM_1904 : whole + (whole < FALSE_LEAP_DAY) - DAYS_FROM_1900;
    time_t seconds = (time_t)(since_1970 * SECONDS_A_DAY + floor(milliseconds / 1e3));
    struct tm when;
    size_t length = 0;
    if (!gmtime_r(&seconds, &when))
        return (Span){text, 0};
    if (whole == 0)
        length = strftime(text, DATE_SIZE, "%H:%M:%S", &when);
    else if (fmod(milliseconds, SECONDS_A_DAY * 1e3) == 0)
        length = strftime(text, DATE_SIZE, "%Y-%m-%d", &when);
    else
        length = strftime(text, DATE_SIZE, "%Y-%m-%d %H:%M:%S", &when);
    int rest = (int)fmod(milliseconds, 1e3);
    if (rest > 0)
        length += (size_t)snprintf(text + length, DATE_SIZE - length, ".%03d", rest);
    return (Span){text, (int)length};
}

/* The character of the escape at `text`, or -1. Half of a surrogate pair stays as it is written. */
static long escaped_character(const char *text, int length) {
    char digits[5] = {0};
    if (length < ESCAPE_LENGTH || text[0] != '_' || text[1] != 'x' || text[6] != '_')
        return -1;
    for (int k = 0; k < 4; k++)
        if (!isxdigit((unsigned char)(digits[k] = text[2 + k])))
            return -1;
    long character = strtol(digits, NULL, 16);
    return character >= 0xd800 && character < 0xe000 ? -1 : character;
}

int xlsx_unescape(char *text, int length) {
    int kept = 0;
    for (int k = 0; k < length;) {
        long character = escaped_character(text + k, length - k);
        if (character < 0) {
            text[kept++] = text[k++];
            continue;
        }
        k += ESCAPE_LENGTH;
        if (character < 0x80) {
            text[kept++] = (char)(character < ' ' ? ' ' : character);
            continue;
        }
        if (character < 0x800) {
            text[kept++] = (char)(0xc0 | character >> 6);
        } else {
            text[kept++] = (char)(0xe0 | character >> 12);
            text[kept++] = (char)(0x80 | (character >> 6 & 0x3f));
        }
        text[kept++] = (char)(0x80 | (character & 0x3f));
    }
    return kept;
}
