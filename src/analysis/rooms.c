#include "analysis/rooms.h"

enum { LINES_BETWEEN_ASKING = 64 };

typedef struct {
    Simplex *simplex;
    const Sparse *equations;
    Sparse uses; /* their transpose */
    RoomFinder *find;
    Room *room;
    bool *is_known;
    /* For each variable: an entry of its line that may block also enters another equation, so it
     * may meet itself again in a later sum. */
    bool *is_shared;
    int *unknowns;       /* in each equation */
    int *ready, readies; /* a stack of equations that came down to one unknown */
    long formed;
} Rooms;

static bool form_line(Rooms *self, int v) {
    if (self->formed++ % LINES_BETWEEN_ASKING == 0 && team_must_stop(self->simplex->team, 0))
        return false;
    return self->find(self->simplex, v, &self->room[v]);
}

/* The room of v from its equation. Returns how many of the other lines are shared; with more than
 * one, their entries may add up, and the room is wrong. */
static int combine_rooms(Rooms *self, Packed equation, int v) {
    double own = packed_entry(equation, v);
    Room room = {INFINITY, INFINITY};
    int shared = 0;
    for (int p = 0; p < equation.count; p++) {
        int other = equation.index[p];
        double factor = -equation.value[p] / own;
        if (other == v || factor == 0)
            continue;
        Room part = self->room[other];
        room.down = smaller(room.down, (factor > 0 ? part.down : part.up) / fabs(factor));
        room.up = smaller(room.up, (factor > 0 ? part.up : part.down) / fabs(factor));
        shared += self->is_shared[other];
    }
    self->room[v] = room;
    return shared;
}

static void count_as_known(Rooms *self, int v) {
    self->is_known[v] = true;
    for (Offset p = self->uses.start[v]; p < self->uses.start[v + 1]; p++)
        if (--self->unknowns[self->uses.index[p]] == 1)
            self->ready[self->readies++] = self->uses.index[p];
}

/* Forward substitution, as far as the equations are triangular. */
static bool substitute(Rooms *self) {
    while (self->readies > 0) {
        Packed equation = sparse_column(self->equations, self->ready[--self->readies]);
        int v = -1;
        for (int p = 0; p < equation.count; p++)
            if (!self->is_known[equation.index[p]])
                v = equation.index[p];
        if (v < 0)
            continue;
        int shared = combine_rooms(self, equation, v);
        if (shared > 1 && !form_line(self, v))
            return false;
        self->is_shared[v] = shared > 0 || sparse_length(&self->uses, v) > 2;
        count_as_known(self, v);
    }
    return true;
}

static void start(Rooms *self) {
    for (int v = 0; v < self->simplex->size; v++) {
        if (self->is_known[v]) {
            bool may_block = isfinite(smaller(self->room[v].down, self->room[v].up));
            self->is_shared[v] = may_block && sparse_length(&self->uses, v) > 1;
            continue;
        }
        for (Offset p = self->uses.start[v]; p < self->uses.start[v + 1]; p++)
            self->unknowns[self->uses.index[p]]++;
    }
    for (int e = 0; e < self->equations->cols; e++)
        if (self->unknowns[e] == 1)
            self->ready[self->readies++] = e;
}

bool rooms_find(Simplex *simplex, const Sparse *equations, RoomFinder *find, bool *is_known,
                Room *room) {
    Pool pool = {0};
    Rooms self = {simplex, equations, .find = find, .room = room, .is_known = is_known};
    self.is_shared = NEW(&pool, bool, simplex->size);
    self.unknowns = NEW(&pool, int, equations->cols);
    self.ready = NEW_UNSET(&pool, int, equations->cols);
    bool done = sparse_transpose(&self.uses, equations, &pool) && !pool.failed;
    if (done)
        start(&self);
    done = done && substitute(&self);
    for (int v = 0; done && v < simplex->size; v++)
        done = is_known[v] || form_line(&self, v);
    pool_free(&pool);
    return done;
}
