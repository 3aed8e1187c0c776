/* The box is clipped by the half-planes in order of the angles of their normals. The corner that is
 * farthest outside then moves only anticlockwise, and each clip removes a run of corners around
 * it. */
#include "io/reports/region.h"

#include "base/compiler.h"
#include <stdlib.h>

/* Relative to the size of a corner: within ON_LINE of a line it counts as on the line, and two
 * corners whose heights differ by less than LEVEL count as equally high. */
#define ON_LINE 1e-12
#define LEVEL 1e-15

/* normal'x >= level, with a normal of unit length */
typedef struct {
    double angle, normal[2], level;
} HalfPlane;

typedef struct {
    double at[2];
    int next, previous;
} Corner;

typedef struct {
    Corner *corner;
    int used, count;
    int lowest; /* the corner that is least along the last normal */
} Ring;

static int by_angle(const void *one, const void *other) {
    double a = ((const HalfPlane *)one)->angle, b = ((const HalfPlane *)other)->angle;
    return (a > b) - (a < b);
}

static double height(const Ring *ring, int k, const HalfPlane *half) {
    const double *at = ring->corner[k].at;
    return half->normal[0] * at[0] + half->normal[1] * at[1] - half->level;
}

static double size_of(const Ring *ring, int k) {
    return fabs(ring->corner[k].at[0]) + fabs(ring->corner[k].at[1]);
}

static bool is_outside(const Ring *ring, int k, const HalfPlane *half) {
    return height(ring, k, half) < -ON_LINE * size_of(ring, k);
}

static void find_lowest(Ring *ring, const HalfPlane *half) {
    for (int left = ring->count; left > 0; left--) {
        int here = ring->lowest, next = ring->corner[here].next;
        if (height(ring, next, half) > height(ring, here, half) + LEVEL * size_of(ring, here))
            return;
        ring->lowest = next;
    }
}

static int add_crossing(Ring *ring, int inside, int outside, const HalfPlane *half) {
    const double *p = ring->corner[inside].at, *q = ring->corner[outside].at;
    double above = larger(0, height(ring, inside, half)),
           share = above / (above - height(ring, outside, half));
    ring->corner[ring->used] =
        (Corner){{p[0] + share * (q[0] - p[0]), p[1] + share * (q[1] - p[1])}};
    ring->count++;
    return ring->used++;
}

static void join(Ring *ring, int from, int to) {
    ring->corner[from].next = to;
    ring->corner[to].previous = from;
}

static void clip(Ring *ring, const HalfPlane *half) {
    find_lowest(ring, half);
    if (!is_outside(ring, ring->lowest, half))
        return;
    const Corner *corner = ring->corner;
    int first = ring->lowest, last = first;
    for (ring->count--; ring->count > 0 && is_outside(ring, corner[first].previous, half);
         ring->count--)
        first = corner[first].previous;
    for (; ring->count > 0 && is_outside(ring, corner[last].next, half); ring->count--)
        last = corner[last].next;
    if (ring->count == 0)
        return;
    int before = corner[first].previous, after = corner[last].next;
    int leaving = add_crossing(ring, before, first, half);
    ring->lowest = add_crossing(ring, after, last, half);
    join(ring, before, leaving);
    join(ring, leaving, ring->lowest);
    join(ring, ring->lowest, after);
}

/* Returns how many there are, or -1 if a row without entries admits no point. */
static int list_half_planes(const Model *model, const double *a, HalfPlane *half) {
    int count = 0;
    for (int v = 0; v < 2 + model->rows; v++)
        for (int sign = 1; sign >= -1; sign -= 2) {
            double a0 = sign * (v < 2 ? v == 0 : a[v - 2]),
                   a1 = sign * (v < 2 ? v == 1 : a[model->rows + v - 2]), length = hypot(a0, a1),
                   level = sign * model_bound_facing(model, v, sign);
            if (level > 0 && (length == 0 || isinf(level)))
                return -1;
            if (length > 0 && isfinite(level))
                half[count++] =
                    (HalfPlane){atan2(a1, a0), {a0 / length, a1 / length}, level / length};
        }
    return count;
}

Polygon region_in_box(const Model *model, const double low[2], const double high[2], Pool *pool) {
    size_t most = 2 * ((size_t)model->rows + 2);
    double *a = NEW_UNSET(pool, double, 2 * model->rows);
    HalfPlane *half = NEW_UNSET(pool, HalfPlane, most);
    Ring ring = {NEW_UNSET(pool, Corner, 4 + 2 * most), 4, 4, 1};
    Polygon polygon = {pool_unset(pool, 4 + most, sizeof(double[2]))};
    if (pool->failed)
        return (Polygon){0};
    sparse_to_dense(&model->a, a);
    int count = list_half_planes(model, a, half);
    if (count < 0)
        return polygon;
    qsort(half, (size_t)count, sizeof *half, by_angle);
    for (int k = 0; k < 4; k++)
        ring.corner[k] = (Corner){{k == 1 || k == 2 ? high[0] : low[0], k >= 2 ? high[1] : low[1]},
                                  (k + 1) % 4,
                                  (k + 3) % 4};
    /* find_lowest walks downhill, so it fails if the normal turns too far at once. A large turn is
     * made in steps of one radian. */
    double angle = -M_PI;
    for (int k = 0; k < count && ring.count > 0; k++) {
        while (half[k].angle > angle + 1) {
            angle += 1;
            find_lowest(&ring, &(HalfPlane){angle, {cos(angle), sin(angle)}});
        }
        angle = half[k].angle;
        clip(&ring, &half[k]);
    }
    for (int k = ring.lowest; polygon.count < ring.count; k = ring.corner[k].next)
        memcpy(polygon.corner[polygon.count++], ring.corner[k].at, sizeof(double[2]));
    return polygon;
}
