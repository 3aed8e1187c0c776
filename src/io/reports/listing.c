#include "io/reports/listing.h"

#include "io/text/escape.h"
#include <stdio.h>

enum { WIDEST_NAME = 64, MOST_DIGITS = 10 };

static void keep_if_among_largest(Listing *listing, const double *key, int k) {
    int place = listing->count;
    for (; place > 0 && fabs(key[listing->item[place - 1]]) < fabs(key[k]); place--)
        listing->item[place] = listing->item[place - 1];
    listing->item[place] = k;
    listing->count = smaller_int(listing->count + 1, SHORT_LISTING);
}

Listing listing_choose(int total, const double *key, bool is_whole) {
    Listing listing = {SHOWS_ALL, total, .count = total};
    for (int k = 0; k < total; k++)
        listing.nonzeros += key[k] != 0;
    if (is_whole || total <= LONGEST_LISTING)
        return listing;
    listing.selection = listing.nonzeros <= LONGEST_LISTING ? SHOWS_NONZEROS : SHOWS_LARGEST;
    listing.count = 0;
    for (int k = 0; k < total; k++) {
        if (key[k] != 0 && listing.selection == SHOWS_NONZEROS)
            listing.item[listing.count++] = k;
        else if (key[k] != 0)
            keep_if_among_largest(&listing, key, k);
    }
    return listing;
}

void listing_end(Sink *sink, int left_out) {
    if (left_out > 0)
        sink_format(sink, "  ... and %d more; -o FILE.txt or --format json gives all\n", left_out);
}

int listing_characters(const char *text) {
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xc0) != 0x80;
    return count;
}

int listing_width(int width, const char *name) {
    return larger_int(width, smaller_int(listing_characters(name), WIDEST_NAME));
}

void listing_name(Sink *sink, const char *name, int width) {
    plain_text(sink, name);
    sink_format(sink, "%*s", larger_int(width - listing_characters(name), 0) + 1, "");
}

void listing_heading(Sink *sink, const char *text) {
    sink_format(sink, "%*s", NUMBER_WIDTH, text);
}

void listing_number(Sink *sink, double value) {
    char text[32];
    int digits = value == rint(value) && fabs(value) < 1e13 ? NUMBER_WIDTH : MOST_DIGITS;
    while (snprintf(text, sizeof text, "%.*g", digits, value == 0 ? 0 : value) >= NUMBER_WIDTH)
        digits--;
    listing_heading(sink, isnan(value) ? "none" : text);
}
