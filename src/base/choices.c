#include "base/choices.h"

#include <ctype.h>
#include <stdio.h>

enum { LONGEST = 40 };

void choices_add(Choices *choices, const char *word) {
    size_t used = strlen(choices->text);
    if (choices_find(choices->text, span_of(word)) < 0)
        snprintf(choices->text + used, sizeof choices->text - used, "%s%s", used ? "|" : "", word);
}

static bool next_choice(const char **rest, Span *choice) {
    *choice = (Span){*rest, (int)strcspn(*rest, "|")};
    *rest += choice->length + ((*rest)[choice->length] == '|');
    return choice->length > 0;
}

int choices_find(const char *choices, Span word) {
    Span choice;
    for (int place = 0; next_choice(&choices, &choice); place++)
        if (span_equal(choice, word))
            return place;
    return -1;
}

/* Insertions, deletions, changes and swaps of neighbours, without regard to case. */
static int edit_distance(Span a, Span b) {
    int d[LONGEST + 1][LONGEST + 1];
    if (a.length > LONGEST || b.length > LONGEST)
        return LONGEST;
    for (int i = 0; i <= a.length; i++)
        for (int j = 0; j <= b.length; j++) {
            d[i][j] = i + j;
            if (i == 0 || j == 0)
                continue;
            int change =
                tolower((unsigned char)a.text[i - 1]) != tolower((unsigned char)b.text[j - 1]);
            d[i][j] =
                smaller_int(d[i - 1][j - 1] + change, 1 + smaller_int(d[i - 1][j], d[i][j - 1]));
            if (i > 1 && j > 1 && a.text[i - 1] == b.text[j - 2] && a.text[i - 2] == b.text[j - 1])
                d[i][j] = smaller_int(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[a.length][b.length];
}

Span choices_nearest(const char *choices, Span word) {
    Span best = span_of(""), choice;
    for (int least = smaller_int(3, word.length / 3 + 1) + 1; next_choice(&choices, &choice);) {
        int shared = smaller_int(word.length, choice.length);
        int distance = shared >= 3 && memcmp(word.text, choice.text, (size_t)shared) == 0
                           ? smaller_int(2, edit_distance(word, choice))
                           : edit_distance(word, choice);
        if (distance >= least)
            continue;
        least = distance;
        best = choice;
    }
    return best;
}

int choices_require(const char *choices, Span word, const char *what, Error *error) {
    int place = choices_find(choices, word);
    Span nearest = choices_nearest(choices, word);
    if (place < 0 && nearest.length > 0)
        error_format(error, ERROR_USAGE, "unknown %s '%.*s'; did you mean '%.*s'?", what,
                     QUOTED(word), QUOTED(nearest));
    else if (place < 0)
        error_format(error, ERROR_USAGE, "unknown %s '%.*s'; it is one of %s", what, QUOTED(word),
                     choices);
    return place;
}
