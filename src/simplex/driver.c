#include "simplex/driver.h"

#include "linalg/vector.h"
#include "model/scaling.h"
#include "simplex/accurate.h"

/* The work between looks at the clock: about a quarter of a millisecond, so that looking costs
 * nothing. */
enum { WORK_BETWEEN_ASKING = 1 << 18 };

/* A model that has grown by this factor is scaled anew. */
#define MOST_GROWTH 1.5

static bool has_time(const Simplex *simplex, void *owner) {
    Driver *driver = owner;
    if (simplex_work(simplex) < driver->asked + WORK_BETWEEN_ASKING)
        return true;
    driver->asked = simplex_work(simplex);
    bool is_spent = simplex->most_work > 0 && driver->asked > simplex->most_work;
    return !team_must_stop(simplex->team, 0) && !is_spent;
}

void driver_watch(Driver *driver, Watcher *watcher, void *owner) {
    driver->simplex.go_on = watcher ? watcher : has_time;
    driver->simplex.owner = watcher ? owner : driver;
}

static bool create(Driver *driver, const Model *model, const Scaling *scaling, Team *team) {
    Simplex *simplex = &driver->simplex;
    bool done = simplex_create(simplex, model, scaling, team);
    driver->asked = simplex->most_work = 0;
    driver_watch(driver, NULL, NULL);
    driver->x = NEW_UNSET(&simplex->pool, double, model->cols);
    driver->y = NEW_UNSET(&simplex->pool, double, model->rows);
    driver->ray = NEW_UNSET(&simplex->pool, double, larger_int(model->cols, model->rows));
    driver->basis = NEW_UNSET(&simplex->pool, unsigned char, model->cols + model->rows);
    return done && !simplex->pool.failed;
}

bool driver_create(Driver *driver, const Model *model, double magnification, Team *team) {
    Pool pool = {0};
    Scaling scaling;
    *driver = (Driver){.scaled_size = model->cols + model->rows};
    bool done = scaling_for_simplex(model, &scaling, &pool);
    scaling.objective *= magnification;
    done = done && create(driver, model, &scaling, team);
    pool_free(&pool);
    return done;
}

bool driver_create_scaled(Driver *driver, const Model *model, const Scaling *scaling, Team *team) {
    *driver = (Driver){.scaled_size = model->cols + model->rows};
    return create(driver, model, scaling, team);
}

static bool extends_scaling(const Simplex *old, const Model *model, Scaling *scaling, Pool *pool) {
    if (!scaling_create(scaling, model, pool))
        return false;
    vector_copy(old->n, old->unit, scaling->col);
    for (int i = 0; i < old->m; i++)
        scaling->row[i] = 1 / old->unit[old->n + i];
    return scaling_extend(model, old->m, old->n, scaling);
}

bool driver_grow(Driver *driver, const Model *model, Team *team) {
    Pool pool = {0};
    Scaling scaling;
    Simplex old = driver->simplex;
    bool done;
    if (model->cols + model->rows <= MOST_GROWTH * driver->scaled_size &&
        extends_scaling(&old, model, &scaling, &pool)) {
        done = create(driver, model, &scaling, team) && simplex_take_over(&driver->simplex, &old);
    } else {
        done = driver_create(driver, model, 1, team);
    }
    simplex_free(&old);
    pool_free(&pool);
    return done;
}

void driver_renew(Driver *driver, const Model *model, Team *team) {
    Simplex *simplex = &driver->simplex;
    simplex->team = team;
    driver->asked = simplex->most_work = 0;
    simplex_renew(simplex, model, scaling_of_objective(model, simplex->unit));
}

void driver_free(Driver *driver) {
    simplex_free(&driver->simplex);
}

void driver_read_point(Driver *driver) {
    simplex_compute_values(&driver->simplex);
    simplex_compute_duals(&driver->simplex);
    vertex_read_point(&driver->simplex, false, driver->x, driver->y);
}

const double *driver_read_ray(Driver *driver, End end) {
    vertex_read_ray(&driver->simplex, end, driver->ray);
    return driver->ray;
}
