/* It fits Ae to a positive f, and raises f wherever the fit exceeds it. The fit here is exact, by
 * an orthogonal factor, where the thesis's (5.67) approximates the inverse of A'A. */
#include "methods/ldp_cut/ho_kashyap.h"

#include "linalg/dense.h"
#include "linalg/face.h"
#include "linalg/vector.h"

enum { MAX_ITERATIONS = 5000 };

static bool iterate(Face *face, double *f) {
    int rows = face->dimension;
    vector_fill(rows, 1, f);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        face_aim(face, face->size, f);
        bool positive = true, can_rise = false;
        for (int i = 0; i < rows; i++) {
            double g = -face->residual[i]; /* Ae - f */
            positive &= f[i] + g > 1e-9;
            can_rise |= g > 1e-12;
            f[i] += g + fabs(g);
        }
        if (positive || !can_rise)
            return positive;
    }
    return false;
}

HoKashyapResult ho_kashyap(int rows, int cols, const double *a, double *e) {
    Face face;
    face_create(&face, rows, rows < cols ? rows : cols);
    double *f = NEW_UNSET(&face.pool, double, rows);
    HoKashyapResult result = HO_KASHYAP_NO_MEMORY;
    if (!face.pool.failed) {
        for (int j = 0; j < cols; j++)
            if (face_probe(&face, a + dense_at(0, j, rows)) > 1e-9)
                face_admit(&face, (Member){j, true}, 0, 0);
        result = iterate(&face, f) ? HO_KASHYAP_FOUND : HO_KASHYAP_NONE;
        face_settle(&face);
        vector_fill(cols, 0, e);
        for (int k = 0; k < face.size; k++)
            e[face.member[k].id] = face.weight[k];
    }
    face_free(&face);
    return result;
}
