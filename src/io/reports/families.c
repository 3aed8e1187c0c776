#include "io/reports/families.h"

#include <stdlib.h>

/* On a tie the rows come first, as they say more, and they have the higher numbers. */
static int by_rarity(const void *one, const void *other) {
    const SideFamily *a = one, *b = other;
    return a->count != b->count ? a->count - b->count : b->first.variable - a->first.variable;
}

int families_of_sides(const Report *report, BoundSides sides, SideFamily **families, Pool *pool) {
    Names stems[2] = {{.count = 0}};
    SideFamily *family = *families = NEW(pool, SideFamily, sides.count);
    int count = family ? 0 : -1;
    /* The sides are in the order of their variables, so the columns' families come first. */
    for (const BoundSide *side = sides.side; count >= 0 && side < sides.side + sides.count;
         side++) {
        const char *name = report_variable_name(report, side->variable);
        bool is_row = side->variable >= report->model->cols;
        int k = names_intern(&stems[is_row], (Span){name, (int)strcspn(name, "0123456789([{")});
        count = k < 0 ? -1 : stems[0].count + stems[1].count;
        if (k < 0)
            break;
        SideFamily *own = &family[is_row ? stems[0].count + k : k];
        if (own->count++ == 0)
            own->first = *side;
    }
    if (count > 0)
        qsort(family, (size_t)count, sizeof *family, by_rarity);
    names_free(&stems[0]);
    names_free(&stems[1]);
    return count;
}
