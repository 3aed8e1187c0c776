#include "methods/gravity/room.h"

#include "linalg/vector.h"

int room_dimension(const Model *model, bool is_dual) {
    return is_dual ? standard_form_rows(model) : model->cols;
}

/* Adds the wall sign line'x >= sign bound. If the line has no entries, the normal has only its
 * artificial coordinate. */
static void add_wall(Room *room, int line, double sign, double bound, bool is_equation,
                     bool as_published) {
    double length = line < 0 ? 1
                             : vector_norm(sparse_length(&room->lines, line),
                                           room->lines.value + room->lines.start[line]);
    double lean = as_published || length == 0 ? 1 : length;
    if (is_equation)
        lean = 0;
    double norm = hypot(length, lean);
    double factor = norm > 0 ? sign / norm : sign;
    room->wall[room->walls++] =
        (Wall){line, is_equation, factor, lean * fabs(factor), factor * bound};
}

static void add_primal_walls(Room *room, bool as_published) {
    const Model *model = room->model;
    vector_copy(model->cols, model->cost, room->gravity);
    for (int v = 0; v < model->cols + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        int line = v < model->cols ? ~v : v - model->cols;
        if (isfinite(lower))
            add_wall(room, line, 1, lower, lower == upper, as_published);
        if (isfinite(upper) && lower < upper)
            add_wall(room, line, -1, upper, false, as_published);
    }
}

/* The dual of min c'u, Au = b, u >= 0 is min -b'p, A'p <= c. The two halves of a free column make
 * one equation. */
static void add_dual_walls(Room *room, bool as_published) {
    const StandardForm *form = &room->form;
    for (int i = 0; i < room->dimension; i++)
        room->gravity[i] = -form->model.row_lower[i];
    for (int k = 0; k < form->model.cols; k++) {
        bool is_free = form->is_free[form->origin[k]];
        add_wall(room, k, -1, form->model.cost[k], is_free, as_published);
        k += is_free;
    }
}

bool room_create(Room *room, const Model *model, bool is_dual, bool as_published) {
    *room = (Room){.model = model, .is_dual = is_dual, .dimension = room_dimension(model, is_dual)};
    if (!(is_dual ? standard_form_create(&room->form, model)
                  : sparse_transpose(&room->lines, &model->a, &room->pool)))
        return false;
    if (is_dual)
        room->lines = room->form.model.a;
    room->wall = NEW_UNSET(&room->pool, Wall, 2 * (model->cols + model->rows) + 1);
    room->gravity = NEW(&room->pool, double, room->dimension + 1);
    room->standard_u = NEW(&room->pool, double, room->form.model.cols);
    if (room->pool.failed)
        return false;
    room->wall[room->walls++] = (Wall){~room->dimension, false, 0, 1, 0};
    if (is_dual)
        add_dual_walls(room, as_published);
    else
        add_primal_walls(room, as_published);
    return true;
}

void room_free(Room *room) {
    model_free(&room->form.model);
    pool_free(&room->pool);
}

void wall_normal(const Room *room, const Wall *wall, double *normal) {
    vector_fill(room->dimension + 1, 0, normal);
    if (wall->line < 0)
        normal[~wall->line] = wall->factor;
    else
        sparse_add_column(&room->lines, wall->line, wall->factor, normal);
    normal[room->dimension] = wall->lean;
}

int wall_variable(const Room *room, int wall) {
    int line = room->wall[wall].line;
    if (wall == FLOOR)
        return -1;
    if (room->is_dual)
        return room->form.origin[line];
    return line < 0 ? ~line : room->model->cols + line;
}

void room_recover(Room *room, const double *point, int count, const int *walls,
                  const double *weights, double *x, double *y) {
    const Model *model = room->model;
    double *by_line = room->is_dual ? room->standard_u : y;
    vector_fill(room->lines.cols, 0, by_line);
    if (room->is_dual)
        vector_copy(model->rows, point, y);
    else
        vector_copy(model->cols, point, x);
    for (int k = 0; k < count; k++) {
        const Wall *wall = &room->wall[walls[k]];
        if (wall->line >= 0)
            by_line[wall->line] += (room->is_dual ? -1 : 1) * weights[k] * wall->factor;
        else if (walls[k] != FLOOR)
            x[~wall->line] =
                wall->factor > 0 ? model->lower[~wall->line] : model->upper[~wall->line];
    }
    if (room->is_dual)
        standard_form_recover(&room->form, model->cols, by_line, x);
}
