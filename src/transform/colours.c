/* A node's signature is a sum of hashes, one for its own data and one for each entry with the
 * colour at its other end. A round splits each colour by signature. Only the nodes that change
 * colour then correct their neighbours' sums, so a long chain costs no more than a short one. Two
 * unlike nodes collide with probability 2^-64, and the referee would reject a wrong answer that
 * came of it. */
#include "transform/colours.h"

#include "base/compiler.h"
#include "base/random.h"

enum { MOST_PASSES = 30 };

/* The touched nodes that have one colour and one signature. */
typedef struct {
    uint64_t key;
    int old_colour, new_colour, size;
} Group;

typedef struct {
    int size;
    int touched; /* the number of its nodes touched in this round */
    int largest_group;
} Colour;

typedef struct {
    const Model *model;
    Sparse rows;
    int *colour;
    uint64_t *signature;
    Colour *of_colour;
    int colours;
    int *touched, touched_count; /* the nodes whose signatures changed in the last round */
    bool *is_touched;
    int *split, *group_of; /* the touched nodes being split now, and the group of each */
    Group *group;
    int *table; /* of groups by key, with -1 for none */
    double work;
} Refiner;

static uint64_t mix(uint64_t hash, double number) {
    return random_bits(&(Random){random_seed_of(number) + hash * 0x2545f4914f6cdd1dU});
}

static uint64_t hash_of_entry(double value, int colour) {
    return mix((uint64_t)colour, value);
}

/* Columns start with colour 0 and rows with 1, so an entry of A is never taken for one of H. */
static void sign_all(Refiner *self) {
    const Model *model = self->model;
    const Sparse *a = &model->a, *h = &model->h;
    int n = model->cols, size = n + model->rows;
    for (int v = 0; v < size; v++) {
        uint64_t hash = mix(mix(1, model_lower(model, v)), model_upper(model, v));
        self->signature[v] = v < n ? mix(hash, model->cost[v]) : hash;
        self->colour[v] = v >= n;
        self->touched[v] = v;
    }
    for (int j = 0; j < n; j++) {
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            self->signature[j] += hash_of_entry(a->value[p], 1);
            self->signature[n + a->index[p]] += hash_of_entry(a->value[p], 0);
        }
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            self->signature[j] += hash_of_entry(h->value[p], 0);
    }
    self->touched_count = size;
    self->of_colour[0].size = n;
    self->of_colour[1].size = model->rows;
    self->colours = 2;
}

static size_t table_size(int keys) {
    size_t size = 2;
    while (size < 2 * (size_t)keys)
        size *= 2;
    return size;
}

/* Returns how many groups there are. */
static int group_nodes(Refiner *self, int count) {
    size_t mask = table_size(count) - 1;
    int groups = 0;
    memset(self->table, -1, (mask + 1) * sizeof *self->table);
    for (int k = 0; k < count; k++) {
        int v = self->split[k], colour = self->colour[v];
        uint64_t key = self->signature[v] + mix((uint64_t)colour, 0);
        size_t slot = key & mask;
        while (self->table[slot] >= 0 && self->group[self->table[slot]].key != key)
            slot = (slot + 1) & mask;
        if (self->table[slot] < 0) {
            self->table[slot] = groups;
            self->group[groups++] = (Group){key, colour, colour, 0};
        }
        self->group_of[k] = self->table[slot];
        self->group[self->table[slot]].size++;
        self->is_touched[v] = false;
    }
    return groups;
}

/* A colour stays with its untouched nodes, or if it has none, with its largest group. */
static void colour_groups(Refiner *self, int groups) {
    for (int g = 0; g < groups; g++) {
        Colour *old = &self->of_colour[self->group[g].old_colour];
        if (old->touched == 0 || self->group[g].size > self->group[old->largest_group].size)
            old->largest_group = g;
        old->touched += self->group[g].size;
    }
    for (int g = 0; g < groups; g++) {
        Group *group = &self->group[g];
        Colour *old = &self->of_colour[group->old_colour];
        if (old->touched == old->size && old->largest_group == g)
            continue;
        old->size -= group->size;
        old->touched -= group->size;
        group->new_colour = self->colours++;
        self->of_colour[group->new_colour] = (Colour){group->size};
    }
    for (int g = 0; g < groups; g++)
        self->of_colour[self->group[g].old_colour].touched = 0;
}

/* A node that is alone in its colour needs no signature any more. */
static void tell_neighbours(Refiner *self, Packed entries, int first_node, const Group *group) {
    for (int p = 0; p < entries.count; p++) {
        int v = first_node + entries.index[p];
        if (self->of_colour[self->colour[v]].size == 1)
            continue;
        self->signature[v] += hash_of_entry(entries.value[p], group->new_colour) -
                              hash_of_entry(entries.value[p], group->old_colour);
        if (!self->is_touched[v])
            self->touched[self->touched_count++] = v;
        self->is_touched[v] = true;
    }
    self->work += entries.count;
}

static void recolour(Refiner *self, int count) {
    const Model *model = self->model;
    for (int k = 0; k < count; k++)
        self->colour[self->split[k]] = self->group[self->group_of[k]].new_colour;
    self->touched_count = 0;
    for (int k = 0; k < count; k++) {
        const Group *group = &self->group[self->group_of[k]];
        int v = self->split[k];
        if (group->new_colour == group->old_colour)
            continue;
        if (v < model->cols) {
            tell_neighbours(self, sparse_column(&model->a, v), model->cols, group);
            tell_neighbours(self, sparse_column(&model->h, v), 0, group);
        } else {
            tell_neighbours(self, sparse_column(&self->rows, v - model->cols), 0, group);
        }
    }
}

static int refine(Refiner *self, int most, Pool *pool) {
    const Model *model = self->model;
    double pass = 2.0 * (double)sparse_count(&model->a) + (double)sparse_count(&model->h);
    sign_all(self);
    while (self->touched_count > 0) {
        int count = self->touched_count;
        memcpy(self->split, self->touched, (size_t)count * sizeof *self->split);
        colour_groups(self, group_nodes(self, count));
        if (self->colours > most || self->work > MOST_PASSES * pass)
            return 0;
        if (!self->rows.start && !sparse_transpose(&self->rows, &model->a, pool))
            return -1;
        recolour(self, count);
    }
    return self->colours;
}

int refine_colours(const Model *model, int most, int *colour) {
    Pool pool = {0};
    int size = model->cols + model->rows;
    Refiner self = {.model = model,
                    .colour = colour,
                    .signature = NEW_UNSET(&pool, uint64_t, size),
                    .of_colour = NEW(&pool, Colour, size + 2),
                    .touched = NEW_UNSET(&pool, int, size),
                    .is_touched = NEW(&pool, bool, size),
                    .split = NEW_UNSET(&pool, int, size),
                    .group_of = NEW_UNSET(&pool, int, size),
                    .group = NEW_UNSET(&pool, Group, size),
                    .table = NEW_UNSET(&pool, int, table_size(size))};
    int colours = pool.failed ? -1 : refine(&self, most, &pool);
    pool_free(&pool);
    return colours;
}
