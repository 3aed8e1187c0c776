/* The lists and tables of the text report: which lines they show, and their cells. */
#ifndef PERIGEE_IO_REPORTS_LISTING_H
#define PERIGEE_IO_REPORTS_LISTING_H

#include "io/text/sink.h"

/* On standard output a list of up to LONGEST_LISTING lines is shown whole. Of a longer one,
 * SHORT_LISTING lines are shown. */
enum { LONGEST_LISTING = 50, SHORT_LISTING = 20 };

typedef enum { SHOWS_ALL, SHOWS_NONZEROS, SHOWS_LARGEST } Selection;

typedef struct {
    Selection selection;
    int total, nonzeros;
    int count; /* of those shown */
    int item[LONGEST_LISTING];
} Listing;

/* All the lines if they are few or `is_whole`; else those whose key is not 0, if they are few; else
 * those with the largest keys, the largest first. */
Listing listing_choose(int total, const double *key, bool is_whole);

static inline int listing_item(const Listing *listing, int k) {
    return listing->selection == SHOWS_ALL ? k : listing->item[k];
}

/* Says how many lines were left out, if any, and where they can be had. */
void listing_end(Sink *sink, int left_out);

/* Of a text in UTF-8. */
int listing_characters(const char *text);
/* A width for a column of names that is this wide so far, and is to hold this one. */
int listing_width(int width, const char *name);
/* The name, and blanks to one past the width. */
void listing_name(Sink *sink, const char *name, int width);

enum { NAME_WIDTH = 24, NUMBER_WIDTH = 15 }; /* NAME_WIDTH: where names are not known ahead */
void listing_heading(Sink *sink, const char *text);
void listing_number(Sink *sink, double value);

#endif
