/* Both directions lean on the 64-bit significand of x87's long double, whose eleven spare bits show
 * when a result is too near a tie to trust. Those cases, and other machines, use the C library.
 *
 * With strtod in their place, a whole nnls on a table of 600,000 numbers takes 2.6 times as long,
 * and 1.2 times without the reading of eight digits at once. With printf, a run that writes 5000
 * fits as JSON takes 7 times as long. */
#include "io/text/number.h"

#include "base/compiler.h"
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define HAS_EXTENDED (LDBL_MANT_DIG == 64)

enum { EXACT_POWERS = 28, MAX_DIGITS = 19 };

static const long double power_of_ten[EXACT_POWERS] = {
    1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
    1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
    1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
static const double small_power_of_ten[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                            1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                            1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* value times 10^exponent for |exponent| < 308, with at most three roundings of 64 bits. */
static long double times_power_of_ten(long double value, int exponent) {
    static const long double stride[] = {1e0L,   1e28L,  1e56L,  1e84L,  1e112L, 1e140L,
                                         1e168L, 1e196L, 1e224L, 1e252L, 1e280L};
    int size = abs(exponent);
    long double power = power_of_ten[size % EXACT_POWERS] * stride[size / EXACT_POWERS];
    return exponent < 0 ? value / power : value * power;
}

/* digits times 10^exponent, if that can be rounded with certainty. */
static bool scale_exactly(uint64_t digits, int exponent, double *value) {
    if (FLT_EVAL_METHOD == 0 && digits <= (uint64_t)1 << 53 &&
        abs(exponent) < COUNT_OF(small_power_of_ten)) {
        *value = exponent < 0 ? (double)digits / small_power_of_ten[-exponent]
                              : (double)digits * small_power_of_ten[exponent];
        return true;
    }
    if (!HAS_EXTENDED || abs(exponent) > 280)
        return false;
    long double wide = times_power_of_ten((long double)digits, exponent);
    uint64_t significand;
    memcpy(&significand, &wide, sizeof significand);
    *value = (double)wide;
    return abs((int)(significand & 0x7ff) - 0x400) > 4;
}

/* By strtod. 768 digits decide any rounding; of the rest it matters only whether one is not
 * zero. */
static double scale_slowly(const char *text, const char *end, long exponent) {
    enum { KEPT = 800 };
    char plain[KEPT + 32];
    int length = 0;
    bool more = false;
    for (; text < end; text++) {
        if (!is_digit(*text) || (length == 0 && *text == '0'))
            continue;
        if (length < KEPT) {
            plain[length++] = *text;
        } else {
            more |= *text != '0';
            exponent++;
        }
    }
    snprintf(plain + length, sizeof plain - (size_t)length, "%de%ld", more, exponent - 1);
    return strtod(plain, NULL);
}

static ALWAYS_INLINE const char *scan_digits(const char *p, const char *end, uint64_t *digits) {
    uint64_t sum = *digits;
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    for (uint64_t word; end - p >= 8; p += 8) { /* eight at once, by pairs, then fours */
        memcpy(&word, p, sizeof word);
        word ^= 0x3030303030303030U;
        if (((word + 0x7676767676767676U) | word) & 0x8080808080808080U)
            break;
        word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ffU;
        word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffffU;
        sum = sum * 100000000 + ((word * 10000 + (word >> 32)) & 0xffffffffU);
    }
#endif
    for (; p < end && is_digit(*p); p++)
        sum = 10 * sum + (uint64_t)(*p - '0');
    *digits = sum;
    return p;
}

static const char *scan_exponent(const char *text, const char *end, long *exponent) {
    const char *p = text + 1;
    bool negative = p < end && *p == '-';
    if (p < end && (*p == '-' || *p == '+'))
        p++;
    if (p == end || !is_digit(*p))
        return text;
    long size = 0;
    for (; p < end && is_digit(*p); p++)
        if (size < 100000000)
            size = 10 * size + (*p - '0');
    *exponent += negative ? -size : size;
    return p;
}

const char *number_scan(const char *text, const char *end, char point, bool fortran,
                        double *value) {
    if (text == end)
        return NULL;
    bool negative = *text == '-';
    const char *first = text + (negative || *text == '+');
    uint64_t digits = 0;
    const char *p = first;
    for (; p < end && is_digit(*p); p++)
        digits = 10 * digits + (uint64_t)(*p - '0');
    long count = p - first, exponent = 0;
    if (p < end && *p == point) {
        const char *fraction = p + 1;
        p = scan_digits(fraction, end, &digits);
        exponent = fraction - p;
        count -= exponent;
    }
    if (count == 0)
        return NULL;
    const char *last = p;
    if (p < end && ((*p | 0x20) == 'e' || (fortran && (*p | 0x20) == 'd')))
        p = scan_exponent(p, end, &exponent);
    if (count > MAX_DIGITS)
        for (const char *zero = first; zero < last && (*zero == '0' || *zero == point); zero++)
            count -= *zero == '0';
    if (count > MAX_DIGITS || labs(exponent) > 400 || !scale_exactly(digits, (int)exponent, value))
        *value = scale_slowly(first, last, exponent);
    if (negative)
        *value = -*value;
    return p;
}

bool number_parse(Span span, double *value) {
    const char *end = span.text + span.length;
    if (span.length == 0)
        return false;
    if (number_scan(span.text, end, '.', true, value) == end)
        return true;
    Span word = span_between(span.text + (*span.text == '-' || *span.text == '+'), end);
    *value = *span.text == '-' ? -INFINITY : INFINITY;
    return span_is(word, "inf") || span_is(word, "infinity");
}

/* The part of the distance between two doubles that the roundings in long double leave in doubt. */
#define ROUNDING_MARGIN 0.02

static bool reads_as(uint64_t digits, int exponent, double value) {
    char text[NUMBER_SIZE];
    snprintf(text, sizeof text, "%llue%d", (unsigned long long)digits, exponent);
    return strtod(text, NULL) == value;
}

/* Finds digits, below 10^17, and an exponent such that digits times 10^exponent rounds to value. */
static uint64_t shortest_digits(double value, int *exponent) {
    int binary;
    double fraction = frexp(value, &binary);
    *exponent = (int)floor((binary - 1) * 0.30102999566398120) - 16;
    long double scaled = times_power_of_ten(value, -*exponent);
    if (scaled >= 1e17L)
        scaled = times_power_of_ten(value, -++*exponent);
    /* Half the distance to the next double. At a power of two, the gap below is half the gap
     * above. */
    double reach = (double)scaled / fraction * 0x1p-54;
    double sure = (1 - ROUNDING_MARGIN) * (fraction == 0.5 ? 0.5 * reach : reach);
    /* Near 2^63 a long double holds whole numbers only, so this rounds without a change of mode. */
    long double rounded = scaled + 0x1p63L;
    uint64_t digits;
    memcpy(&digits, &rounded, sizeof digits);
    digits &= UINT64_MAX >> 1;
    double excess = (double)(scaled - (rounded - 0x1p63L));
    for (uint64_t unit = 100; unit > 1; unit /= 10) {
        uint64_t shorter = (digits + unit / 2) / unit * unit;
        double miss = fabs((double)((int64_t)shorter - (int64_t)digits) - excess);
        if (miss < sure ||
            (miss < (1 + ROUNDING_MARGIN) * reach && reads_as(shorter, *exponent, value)))
            return shorter;
    }
    return digits;
}

/* Lays out digits times 10^exponent as %g would. */
static int lay_out(uint64_t digits, int exponent, char *text) {
    for (; digits % 10000 == 0; digits /= 10000)
        exponent += 4;
    for (; digits % 10 == 0; digits /= 10)
        exponent++;
    char buffer[24], *first = buffer + sizeof buffer, *p = text;
    for (; digits > 0; digits /= 10)
        *--first = (char)('0' + digits % 10);
    int count = (int)(buffer + sizeof buffer - first), whole = count + exponent;
    bool scientific = whole < -3 || whole > 16;
    int before_point = scientific ? 1 : whole;
    if (before_point <= 0)
        *p++ = '0';
    for (int k = smaller_int(before_point, 0); k < larger_int(count, before_point); k++) {
        if (k == before_point)
            *p++ = '.';
        *p++ = (char)(k >= 0 && k < count ? first[k] : '0');
    }
    if (scientific) {
        int size = abs(whole - 1);
        *p++ = 'e';
        *p++ = whole > 0 ? '+' : '-';
        if (size >= 100)
            *p++ = (char)('0' + size / 100);
        *p++ = (char)('0' + size / 10 % 10);
        *p++ = (char)('0' + size % 10);
    }
    *p = '\0';
    return (int)(p - text);
}

int number_format(double value, char text[NUMBER_SIZE]) {
    double size = fabs(value);
    if (size == 0) {
        memcpy(text, "0", 2);
        return 1;
    }
    if (HAS_EXTENDED && size > 1e-280 && size < 1e280) {
        int exponent = 0, sign = value < 0;
        uint64_t digits = size < 1e15 && size == (double)(int64_t)size
                              ? (uint64_t)size
                              : shortest_digits(size, &exponent);
        text[0] = '-';
        return sign + lay_out(digits, exponent, text + sign);
    }
    if (isnan(value))
        return snprintf(text, NUMBER_SIZE, "nan");
    for (int digits = 15;; digits++) {
        int length = snprintf(text, NUMBER_SIZE, "%.*g", digits, value);
        if (digits == 17 || strtod(text, NULL) == value)
            return length;
    }
}

__extension__ typedef __int128 Digits;

/* digits times 10 to the power */
typedef struct {
    Digits digits;
    int power;
} Scientific;

static Scientific scientific_of(double value) {
    char text[NUMBER_SIZE];
    const char *c = text;
    Scientific number = {0};
    number_format(fabs(value), text);
    for (bool is_past_point = false; *c && *c != 'e'; c++) {
        if (*c != '.') {
            number.digits = 10 * number.digits + (*c - '0');
            number.power -= is_past_point;
        }
        is_past_point |= *c == '.';
    }
    number.power += *c ? (int)strtol(c + 1, NULL, 10) : 0;
    number.digits *= value < 0 ? -1 : 1;
    return number;
}

bool number_format_sum(double a, double b, char text[NUMBER_SUM_SIZE]) {
    if (!isfinite(a + b))
        return false;
    if (a == 0 || b == 0 || (a == rint(a) && b == rint(b) && fabs(a) + fabs(b) < 1e15))
        return number_format(a + b, text) > 0;
    Scientific one = scientific_of(a), other = scientific_of(b);
    int power = one.power < other.power ? one.power : other.power;
    if (log10(fabs(a) + fabs(b)) - power >= 36)
        return false;
    for (; one.power > power; one.power--)
        one.digits *= 10;
    for (; other.power > power; other.power--)
        other.digits *= 10;
    const Digits half = 1000000000000000000;
    Digits sum = one.digits + other.digits, size = sum < 0 ? -sum : sum;
    const char *sign = sum < 0 ? "-" : "";
    long long high = (long long)(size / half), low = (long long)(size % half);
    if (high > 0)
        return snprintf(text, NUMBER_SUM_SIZE, "%s%lld%018llde%d", sign, high, low, power) > 0;
    snprintf(text, NUMBER_SUM_SIZE, "%s%llde%d", sign, low, power);
    /* Up to 15 digits survive a round trip through a double, so such a sum gets the usual
     * layout. */
    double value;
    if (low < 1000000000000000 && number_parse(span_of(text), &value))
        number_format(value, text);
    return true;
}

bool number_is_fraction(const char *text) {
    text += *text == '-';
    size_t digits = strspn(text, "0123456789");
    if (digits == 0 || text[digits] != '/')
        return digits > 0 && !text[digits];
    text += digits + 1;
    digits = strspn(text, "0123456789");
    return !text[digits] && strspn(text, "0") < digits;
}
