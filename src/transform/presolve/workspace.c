#include "transform/presolve/workspace.h"

#include "linalg/sum.h"
#include "linalg/vector.h"

static void load_lines(Workspace *work, Entry *by_column, Entry *by_row) {
    const Sparse *a = &work->model->a;
    for (Offset p = 0; p < sparse_count(a); p++)
        work->row[a->index[p]].length++;
    for (int i = 0; i < work->rows; i++) {
        int length = work->row[i].length;
        work->row[i] = (Storage){by_row, 0, length, length, false, true};
        work->activity[i].stale = true;
        by_row += length;
    }
    for (int j = 0; j < work->cols; j++) {
        int length = sparse_length(a, j);
        work->col[j] = (Storage){by_column + a->start[j], length, length, length, false, true};
        work->curved[j] = sparse_length(&work->model->h, j);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            Storage *row = &work->row[a->index[p]];
            by_column[p] = (Entry){a->index[p], a->value[p]};
            row->entry[row->stored++] = (Entry){j, a->value[p]};
        }
    }
}

bool workspace_create(Workspace *work, const Model *model, Postsolve *postsolve) {
    Pool *pool = &work->pool;
    int m = model->rows, n = model->cols;
    Offset count = sparse_count(&model->a);
    *work = (Workspace){.model = model,
                        .postsolve = postsolve,
                        .rows = m,
                        .cols = n,
                        .budget = 1e5 + 40.0 * (double)count};
    work->row = NEW(pool, Storage, m);
    work->col = NEW_UNSET(pool, Storage, n);
    work->activity = NEW_UNSET(pool, Activity, m);
    work->shift = NEW(pool, Shift, m);
    work->cost = COPY(pool, model->cost, n);
    work->cost_size = NEW(pool, double, n);
    work->lower = COPY(pool, model->lower, n);
    work->upper = COPY(pool, model->upper, n);
    work->row_lower = COPY(pool, model->row_lower, m);
    work->row_upper = COPY(pool, model->row_upper, m);
    work->curved = NEW_UNSET(pool, int, n);
    work->place = NEW_UNSET(pool, int, larger_int(m, n));
    Entry *by_column = NEW_UNSET(pool, Entry, count), *by_row = NEW_UNSET(pool, Entry, count);
    if (pool->failed)
        return false;
    for (int k = 0; k < larger_int(m, n); k++)
        work->place[k] = -1;
    load_lines(work, by_column, by_row);
    return true;
}

/* Numbers the lines that are left, and returns their count. */
static int number_survivors(const Storage *line, int count, int *origin, int *number) {
    int left = 0;
    for (int k = 0; k < count; k++) {
        number[k] = line[k].removed ? -1 : left;
        if (!line[k].removed)
            origin[left++] = k;
    }
    return left;
}

bool workspace_extract(Workspace *work, Model *reduced) {
    Postsolve *post = work->postsolve;
    const Sparse *h = &work->model->h;
    int *row_number = NEW_UNSET(&work->pool, int, work->rows), *col_number = work->place;
    post->row_origin = NEW_UNSET(&post->pool, int, work->rows);
    post->col_origin = NEW_UNSET(&post->pool, int, work->cols);
    if (workspace_halted(work))
        return false;
    post->rows = number_survivors(work->row, work->rows, post->row_origin, row_number);
    post->cols = number_survivors(work->col, work->cols, post->col_origin, col_number);
    size_t count = 0;
    for (int k = 0; k < post->cols; k++)
        count += (size_t)work->col[post->col_origin[k]].length;
    if (!model_create(reduced, post->rows, post->cols, count, (size_t)sparse_count(h)))
        return false;

    reduced->constant = work->constant;
    for (int k = 0; k < post->rows; k++) {
        reduced->row_lower[k] = work->row_lower[post->row_origin[k]];
        reduced->row_upper[k] = work->row_upper[post->row_origin[k]];
    }
    for (int k = 0; k < post->cols; k++) {
        int j = post->col_origin[k];
        reduced->cost[k] = work->cost[j];
        reduced->lower[k] = work->lower[j];
        reduced->upper[k] = work->upper[j];
        sparse_open_column(&reduced->a, k);
        sparse_open_column(&reduced->h, k);
        Line column = live_column(work, j);
        for (int p = 0; p < column.length; p++)
            sparse_append(&reduced->a, k, row_number[column.entry[p].index], column.entry[p].value);
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            if (col_number[h->index[p]] >= 0)
                sparse_append(&reduced->h, k, col_number[h->index[p]], h->value[p]);
    }
    return true;
}

static Line live_line(Storage *line, const Storage *crossing) {
    if (line->stored != line->length) {
        int kept = 0;
        for (int p = 0; p < line->stored; p++) {
            Entry entry = line->entry[p];
            line->entry[kept] = entry;
            kept += !crossing[entry.index].removed;
        }
        line->stored = kept;
    }
    return (Line){line->entry, line->stored};
}

Line live_row(Workspace *work, int i) {
    return live_line(&work->row[i], work->col);
}
Line live_column(Workspace *work, int j) {
    return live_line(&work->col[j], work->row);
}

const Activity *row_activity(Workspace *work, int i) {
    if (!work->activity[i].stale)
        return &work->activity[i];
    Activity found = {0};
    Line row = live_row(work, i);
    for (int p = 0; p < row.length; p++) {
        double a = row.entry[p].value, at_lower = a * work->lower[row.entry[p].index],
               at_upper = a * work->upper[row.entry[p].index];
        double least = smaller(at_lower, at_upper), most = larger(at_lower, at_upper);
        found.least_infinite += least == -INFINITY;
        found.most_infinite += most == INFINITY;
        least = least == -INFINITY ? 0 : least;
        most = most == INFINITY ? 0 : most;
        found.least += least;
        found.most += most;
        found.largest_entry = larger(found.largest_entry, fabs(a));
        found.largest_term = larger(found.largest_term, larger(fabs(least), fabs(most)));
    }
    work->activity[i] = found;
    return &work->activity[i];
}

static void touch_row(Workspace *work, int i) {
    work->row[i].changed = work->activity[i].stale = true;
}

void remove_row(Workspace *work, int i) {
    assert(!work->row[i].removed);
    Line row = live_row(work, i);
    for (int p = 0; p < row.length; p++) {
        work->col[row.entry[p].index].length--;
        work->col[row.entry[p].index].changed = true;
    }
    work->row[i].removed = true;
    work->reductions++;
}

void remove_column(Workspace *work, int j) {
    assert(!work->col[j].removed);
    Line column = live_column(work, j);
    for (int p = 0; p < column.length; p++) {
        work->row[column.entry[p].index].length--;
        touch_row(work, column.entry[p].index);
    }
    work->col[j].removed = true;
    work->reductions++;
}

void set_bounds(Workspace *work, int j, double lower, double upper) {
    work->lower[j] = lower;
    work->upper[j] = upper;
    work->col[j].changed = true;
    Line column = live_column(work, j);
    for (int p = 0; p < column.length; p++)
        touch_row(work, column.entry[p].index);
}

void set_row_bounds(Workspace *work, int i, double lower, double upper) {
    work->row_lower[i] = lower;
    work->row_upper[i] = upper;
    work->shift[i].carry[0] = work->shift[i].carry[1] = 0;
    work->row[i].changed = true;
}

/* a - b, or 0 where they cancel but for rounding. */
static double difference(double a, double b) {
    return fabs(a - b) <= NOISE * fabs(b) ? 0 : a - b;
}

void add_to_cost(Workspace *work, int j, double change) {
    work->cost_size[j] += fabs(change);
    double cost = difference(work->cost[j], -change);
    work->cost[j] = cost == 0 ? 0 : add_datum(work->cost[j], change, work->cost_size[j]);
    work->col[j].changed = true;
}

/* side -= a x, with the lost digits kept in `carry`. A result within the rounding of the data
 * becomes 0. */
static ALWAYS_INLINE void shift_side(double *side, double *carry, double a, double x, double size) {
    if (isinf(*side))
        return;
    Sum sum = {*side, *carry};
    sum_add_product(&sum, -a, x);
    *side = fabs(sum_value(sum)) <= rounding_margin(1e-3 * size) ? 0 : sum_value(sum);
    *carry = sum_less(sum, *side);
}

VECTORISED void shift_row(Workspace *work, int i, double a, double x) {
    Shift *shift = &work->shift[i];
    shift->size += fabs(a * x);
    shift_side(&work->row_lower[i], &shift->carry[0], a, x, shift->size);
    shift_side(&work->row_upper[i], &shift->carry[1], a, x, shift->size);
    work->row[i].changed = true;
}

static bool make_room(Workspace *work, Storage *line, int more) {
    if (line->stored + more <= line->capacity)
        return true;
    size_t capacity = 2 * (size_t)line->stored + (size_t)more;
    if (capacity > work->spare_count) {
        work->spare_count = capacity + 4096;
        work->spare = NEW_UNSET(&work->pool, Entry, work->spare_count);
        if (!work->spare) {
            work->spare_count = 0;
            return false;
        }
    }
    memcpy(work->spare, line->entry, (size_t)line->stored * sizeof(Entry));
    line->entry = work->spare;
    line->capacity = (int)capacity;
    work->spare += capacity;
    work->spare_count -= capacity;
    return true;
}

/* The place of a live entry in its line, or -1. Recent entries, the likeliest, are at the end. */
static int find_entry(Workspace *work, const Storage *line, int index) {
    int p = line->stored - 1;
    while (p >= 0 && line->entry[p].index != index)
        p--;
    work->budget -= line->stored - p;
    return p;
}

/* Sets the entry at place p of a line, where -1 means a new one and a value of 0 none. */
static void store_entry(Workspace *work, Storage *line, int p, Entry entry) {
    line->changed = true;
    if (p >= 0 && entry.value != 0) {
        line->entry[p] = entry;
    } else if (p >= 0) {
        line->entry[p] = line->entry[--line->stored];
        line->length--;
    } else if (entry.value != 0 && make_room(work, line, 1)) {
        line->entry[line->stored++] = entry;
        line->length++;
    }
}

/* Only the shorter of the row and the column is searched for an entry that is not there. */
static void add_to_entry(Workspace *work, int i, int j, double change) {
    Storage *row = &work->row[i], *column = &work->col[j];
    bool row_is_shorter = row->stored < column->stored;
    int p = row_is_shorter ? find_entry(work, row, j) : find_entry(work, column, i);
    int q;
    if (p < 0)
        q = -1;
    else if (row_is_shorter)
        q = find_entry(work, column, i);
    else
        q = find_entry(work, row, j);
    int in_row = row_is_shorter ? p : q, in_column = row_is_shorter ? q : p;
    double value = difference(p < 0 ? 0 : row->entry[in_row].value, -change);
    store_entry(work, row, in_row, (Entry){j, value});
    store_entry(work, column, in_column, (Entry){i, value});
}

void add_to_row(Workspace *work, int i, double factor, Line line) {
    assert(line.entry != work->row[i].entry || line.length == 0);
    for (int p = 0; p < line.length && !workspace_halted(work); p++)
        if (!work->col[line.entry[p].index].removed)
            add_to_entry(work, i, line.entry[p].index, factor * line.entry[p].value);
    touch_row(work, i);
}

Range intersect(Range own, Range other) {
    double low = larger(own.lower, other.lower), high = smaller(own.upper, other.upper);
    if (!(high - low > rounding_margin(smaller(fabs(low), fabs(high)))))
        low = high = low == own.lower ? low : high;
    return (Range){low, high};
}
