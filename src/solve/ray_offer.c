#include "solve/ray_offer.h"

#include "linalg/vector.h"
#include "solve/sharpen.h"

/* A ray is sharpened once its error is below WORTH_SHARPENING. After a failure, the next try waits
 * until the error has fallen by the factor WORTH_ANOTHER_TRY. */
#define WORTH_SHARPENING 1e-5
#define WORTH_ANOTHER_TRY 1e-2

/* The ray at unit size, without the entries that are below `noise` or that the bounds forbid. */
static void clean_ray(const Model *model, RayKind kind, const double *ray, double noise,
                      double *clean) {
    int length = ray_length(model, kind);
    double scale = unit_scale(vector_largest(length, ray));
    for (int k = 0; k < length; k++) {
        double value = scale * ray[k];
        bool allowed = kind == RAY_FARKAS
                           ? isfinite(model_bound_facing(model, model->cols + k, value))
                           : isinf(model_bound_facing(model, k, -value));
        clean[k] = allowed && fabs(value) > noise ? value : 0;
    }
}

/* Tries the sparsest forms of the ray first, since they make the plainest explanations. Leaves the
 * proof in `clean`. */
static bool find_proof(RaySource *source, RayKind kind, const double *ray, double *clean) {
    static const double noise_levels[] = {1e-3, 1e-6, 1e-9, 1e-12, 1e-16, 0};
    double *in_vain = &source->sharpened_in_vain[kind];
    for (int level = 0; level < COUNT_OF(noise_levels) && !source->has_failed; level++) {
        clean_ray(source->model, kind, ray, noise_levels[level], clean);
        RayVerdict verdict = referee_judge_ray(source->referee, kind, clean);
        double worth_sharpening = *in_vain > 0 ? WORTH_ANOTHER_TRY * *in_vain : WORTH_SHARPENING;
        if (!ray_is_proof(verdict) && verdict.error <= worth_sharpening) {
            *in_vain = verdict.error;
            source->has_failed = !sharpen_ray(source->model, kind, clean, source->most_flops,
                                              source->team, source->error) &&
                                 !team_is_halted(source->team);
            verdict = referee_judge_ray(source->referee, kind, clean);
        }
        if (ray_is_proof(verdict)) {
            *in_vain = 0;
            return true;
        }
    }
    return false;
}

bool offer_ray(RaySource *source, RayKind kind, const double *ray) {
    Referee *referee = source->referee;
    if (kind == RAY_FARKAS && referee_finds_data_rounded(referee))
        return false;
    Pool pool = {0};
    int length = ray_length(source->model, kind);
    double *clean = NEW_UNSET(&pool, double, length);
    if (!clean)
        source->has_failed = !out_of_memory(source->error);
    bool is_proof = clean && find_proof(source, kind, ray, clean);
    /* The referee keeps the ray in whole numbers instead, if that is a proof too. */
    if (is_proof && round_ray(length, clean))
        referee_judge_ray(referee, kind, clean);
    pool_free(&pool);
    return is_proof && (kind == RAY_DIRECTION || !referee_finds_data_rounded(referee));
}
