#include "io/solutions/stored.h"

#include "io/models/portable.h"
#include "linalg/vector.h"
#include <stdio.h>

/* Release 1.0 wrote a question mark for each control character of a name in sol. */
static bool is_masked_form(Span name, Span masked) {
    bool same = name.length == masked.length;
    for (int k = 0; same && k < name.length; k++)
        same = masked.text[k] == name.text[k] ||
               (masked.text[k] == '?' && (is_blank(name.text[k]) || name.text[k] == 0x7f));
    return same;
}

int stored_find(StoredSolution *stored, const Names *names, Span name) {
    int k = names_find(names, name);
    if (k < 0)
        k = portable_find(names, name);
    if (k < 0 && stored->next < names->count &&
        is_masked_form(names_span(names, stored->next), name))
        k = stored->next;
    stored->next = k + 1;
    if (k < 0 && !portable_is_stand_in(name) && stored->unknown_names++ == 0)
        snprintf(stored->unknown_example, sizeof stored->unknown_example, "%.*s", QUOTED(name));
    return k;
}

bool stored_set(StoredSolution *stored, double **vector, const Names *names, int k, double value) {
    if (!*vector) {
        if (!(*vector = NEW_UNSET(&stored->solution.pool, double, names->count)))
            return false;
        vector_fill(names->count, NAN, *vector);
    }
    if (k >= 0)
        (*vector)[k] = value;
    return true;
}

void stored_claim(StoredSolution *stored, Span word) {
    for (Status status = STATUS_OPTIMAL; status <= STATUS_UNBOUNDED; status++)
        if (span_is(word, status_name(status)))
            stored->solution.status = status;
}

bool stored_set_basis_status(StoredSolution *stored, const Names *names, int k,
                             BasisStatus status) {
    Solution *solution = &stored->solution;
    int n = stored->col_names->count, m = stored->row_names->count;
    if (!solution->basis) {
        if (!(solution->basis = NEW_UNSET(&solution->pool, unsigned char, n + m)))
            return false;
        memset(solution->basis, BASIS_LOWER, (size_t)n);
        memset(solution->basis + n, BASIS_BASIC, (size_t)m);
    }
    if (k >= 0)
        solution->basis[names == stored->col_names ? k : n + k] = (unsigned char)status;
    stored->basis_entries += k >= 0;
    return true;
}
