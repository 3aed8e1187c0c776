/* With p the prime and r = b at first, each step solves A d = r modulo p, and replaces r with (r -
 * A d) / p, which is whole. The vectors d are the digits of x in base p. A fraction is determined
 * by as many digits as its numerator and its denominator have together. Those are usually far
 * shorter than any bound says, so rational reconstruction is tried from time to time. */
#include "exact/lifting.h"

#include "base/machine.h"
#include "base/random.h"
#include "exact/reconstruction.h"

__extension__ typedef __int128 WideInteger;

/* The bits by which an unknown's numerator is assumed at most to exceed that of the random
 * combination of all the unknowns. */
enum { LONGER_BITS = 32 };
enum { DIGIT_BITS = 60, WEIGHT_BITS = 20 };

typedef struct {
    const IntegerMatrix *equations; /* column k is equation k */
    const IntegerMatrix *unknowns;  /* its transpose */
    const ModularLu *lu;
    void (*solve)(const ModularLu *lu, const Residue *b, Residue *x);
    const int *pivot_order; /* of the unknowns */
    int size;
    bool *is_short; /* of an equation: r - A d always fits in a WideInteger */
    long *word;     /* each entry of the equations that are short */
    WideInteger *short_residual;
    mpz_t *residual;       /* of the other equations */
    WideSum prime_inverse; /* modulo 2^128 */
    Residue *reduced;      /* the residual modulo p */
    Residue *digits;       /* a vector for each step */
    int steps, capacity;
    mpz_t modulus;     /* p to the power of the steps */
    Residue *weight;   /* of each unknown in the combination */
    mpz_t combination; /* modulo the modulus, but not reduced */
} Lifting;

static void start_residuals(Lifting *self, mpz_t *b) {
    const IntegerMatrix *a = self->equations;
    for (int k = 0; k < self->size; k++) {
        double sum = 0;
        for (Offset p = a->start[k]; p < a->start[k + 1]; p++) {
            self->word[p] = mpz_get_si(a->entry[p]);
            sum += mpz_fits_slong_p(a->entry[p]) ? fabs((double)self->word[p]) : INFINITY;
        }
        self->is_short[k] = sum < 0x1p65 && bits_of(b[k]) <= 125;
        if (self->is_short[k]) {
            WideSum size = (WideSum)mpz_getlimbn(b[k], 1) << 64 | mpz_getlimbn(b[k], 0);
            self->short_residual[k] = mpz_sgn(b[k]) * (WideInteger)size;
        } else {
            mpz_set(self->residual[k], b[k]);
        }
        self->reduced[k] = mpz_fdiv_ui(b[k], self->lu->prime);
    }
}

/* The inverse modulo 2^128, by Newton's iteration, which doubles the correct bits. It starts with
 * three, since an odd number is its own inverse modulo 8. */
static WideSum wide_inverse(Residue odd) {
    WideSum inverse = odd;
    for (int bits = 3; bits < 128; bits *= 2)
        inverse *= 2 - odd * inverse;
    return inverse;
}

/* A read-only mpz for a wide number. `word` is its storage, and must outlive it. */
static mpz_srcptr view_of(WideInteger number, mp_limb_t word[2], mpz_t view) {
    WideSum size = number < 0 ? -(WideSum)number : (WideSum)number;
    word[0] = (mp_limb_t)size;
    word[1] = (mp_limb_t)(size >> 64);
    return mpz_roinit_n(view, word, number < 0 ? -2 : 2);
}

/* r = (r - A d) / p, in one equation. */
static void update_residual(Lifting *self, int k, const Residue *digit) {
    const IntegerMatrix *a = self->equations;
    mpz_ptr residual = self->residual[k];
    for (Offset p = a->start[k]; p < a->start[k + 1]; p++)
        mpz_submul_ui(residual, a->entry[p], digit[a->index[p]]);
    mpz_divexact_ui(residual, residual, self->lu->prime);
    self->reduced[k] = mpz_fdiv_ui(residual, self->lu->prime);
}

/* update_residual in 128 bits. The division by p is exact, so it is a product with the inverse of p
 * modulo 2^128. The quotient is below 2^67 in size, so adding 128 p makes it positive. */
static void update_short_residual(Lifting *self, int k, const Residue *digit) {
    const IntegerMatrix *a = self->equations;
    WideInteger residual = self->short_residual[k], prime = self->lu->prime;
    for (Offset p = a->start[k]; p < a->start[k + 1]; p++)
        residual -= (WideInteger)self->word[p] * (long)digit[a->index[p]];
    residual = self->short_residual[k] = (WideInteger)((WideSum)residual * self->prime_inverse);
    self->reduced[k] = residue_of((WideSum)(residual + 128 * prime), self->lu->prime);
}

static Residue *room_for_digits(Lifting *self) {
    size_t size = (size_t)self->size;
    if (self->steps == self->capacity) {
        self->capacity += 8 + self->capacity / 2;
        /* The numerators will take about as much memory again as the digits. machine_can_hold has a
         * cost, so it is asked only about large sizes. */
        double bytes = 2.0 * self->capacity * (double)(size * sizeof(Residue));
        if (bytes > 1e8 && !machine_can_hold(bytes, "the exact solution", arena_error()))
            arena_abandon();
        self->digits = arena_resize(self->digits, (size_t)self->capacity * size, sizeof(Residue));
    }
    return self->digits + (size_t)self->steps++ * size;
}

static void take_step(Lifting *self) {
    Residue *digit = room_for_digits(self);
    WideInteger combined = 0;
    mp_limb_t word[2];
    mpz_t view;
    self->solve(self->lu, self->reduced, digit);
    for (int k = 0; k < self->size; k++) {
        if (self->is_short[k])
            update_short_residual(self, k, digit);
        else
            update_residual(self, k, digit);
        combined += (WideInteger)self->weight[k] * digit[k];
    }
    mpz_addmul(self->combination, self->modulus, view_of(combined, word, view));
    mpz_mul_ui(self->modulus, self->modulus, self->lu->prime);
    arena_poll(30.0 * self->size + modular_lu_entries(self->lu));
}

/* Unknown k, from its first digits, by Horner's rule. */
static void assemble(const Lifting *self, int k, int steps, mpz_t number) {
    mpz_set_ui(number, 0);
    for (int step = steps - 1; step >= 0; step--) {
        mpz_mul_ui(number, number, self->lu->prime);
        mpz_add_ui(number, number, self->digits[(size_t)step * (size_t)self->size + (size_t)k]);
    }
}

/* Once the denominator is known, a numerator needs only as many digits as it has itself. */
typedef struct {
    size_t bits; /* that no numerator exceeds */
    int steps;
    mpz_t modulus; /* p to the power of those */
} Precision;

/* Finds numerator k from its digits. If a small factor of the denominator cancelled in the
 * combination, the numerator comes out too long; the factor is then reconstructed, and x is
 * rescaled by it. */
static bool numerator_from_digits(const Lifting *self, const Precision *precision, int k,
                                  Fractions *x) {
    mpz_t number, factor;
    mpz_inits(number, factor, NULL);
    bool is_found = true;
    assemble(self, k, precision->steps, number);
    mpz_mul(number, number, x->denominator);
    mpz_mod(number, number, precision->modulus);
    if (bits_of(number) > precision->bits)
        mpz_sub(number, number, precision->modulus);
    if (bits_of(number) > precision->bits) {
        is_found = reconstruct_fraction(number, precision->modulus, precision->bits, factor);
        mpz_mul(x->denominator, x->denominator, factor);
        for (int other = 0; other < self->size; other++)
            mpz_mul(x->numerator[other], x->numerator[other], factor);
    }
    mpz_set(x->numerator[k], number);
    arena_poll(3 * product_work(precision->modulus));
    mpz_clears(number, factor, NULL);
    return is_found;
}

/* b - A x in equation k, times the denominator of x. */
static void residual_at(const IntegerMatrix *a, const Fractions *x, mpz_t *b, int k,
                        mpz_t residual) {
    mpz_mul(residual, b[k], x->denominator);
    for (Offset p = a->start[k]; p < a->start[k + 1]; p++)
        mpz_submul(residual, a->entry[p], x->numerator[a->index[p]]);
    arena_poll((double)(a->start[k + 1] - a->start[k]) * (double)(5 + mpz_size(x->denominator)));
}

/* Which numerators are known, and which equations then give another. */
typedef struct {
    bool *is_known;
    int *missing;        /* of each equation: how many of its numerators are not known */
    int *ready, waiting; /* the equations in which that has come down to one */
} Substitution;

static void mark_known(Substitution *state, const IntegerMatrix *unknowns, int k) {
    state->is_known[k] = true;
    for (Offset p = unknowns->start[k]; p < unknowns->start[k + 1]; p++)
        if (--state->missing[unknowns->index[p]] == 1)
            state->ready[state->waiting++] = unknowns->index[p];
}

/* Solves each ready equation for its last numerator. A remainder means that the denominator lacks
 * a factor, and that numerator is then left to the digits. */
static void substitute(const Lifting *self, Substitution *state, mpz_t *b, Fractions *x) {
    const IntegerMatrix *a = self->equations;
    mpz_t rest;
    mpz_init(rest);
    while (state->waiting > 0) {
        int equation = state->ready[--state->waiting];
        if (state->missing[equation] == 0)
            continue;
        Offset p = a->start[equation];
        while (state->is_known[a->index[p]])
            p++;
        residual_at(a, x, b, equation, rest);
        if (!mpz_divisible_p(rest, a->entry[p]))
            continue;
        mpz_divexact(x->numerator[a->index[p]], rest, a->entry[p]);
        mark_known(state, self->unknowns, a->index[p]);
    }
    mpz_clear(rest);
}

/* A numerator costs quadratic time from its digits, but linear time from an equation whose other
 * numerators are known. So the digits are used only when substitution is stuck, and for the last
 * pivots first, since those unknowns couple the most equations. */
static bool find_numerators(const Lifting *self, const Precision *precision, mpz_t *b,
                            Fractions *x) {
    const Offset *start = self->equations->start;
    int size = self->size;
    Substitution state = {ALLOCATE(bool, size), ALLOCATE(int, size), ALLOCATE(int, size)};
    for (int k = 0; k < size; k++) {
        if (mpz_sgn(x->numerator[k]) != 0)
            mpz_set_ui(x->numerator[k], 0);
        state.missing[k] = (int)(start[k + 1] - start[k]);
        if (state.missing[k] == 1)
            state.ready[state.waiting++] = k;
    }
    bool is_found = true;
    for (int step = size - 1; is_found && step >= 0; step--) {
        substitute(self, &state, b, x);
        int k = self->pivot_order[step];
        if (state.is_known[k])
            continue;
        is_found = numerator_from_digits(self, precision, k, x);
        mark_known(&state, self->unknowns, k);
    }
    arena_release(state.is_known);
    arena_release(state.missing);
    arena_release(state.ready);
    return is_found;
}

static bool solves_equations(const IntegerMatrix *a, const Fractions *x, mpz_t *b) {
    mpz_t residual;
    mpz_init(residual);
    for (int k = 0; k < a->size && mpz_sgn(residual) == 0; k++)
        residual_at(a, x, b, k, residual);
    bool solves = mpz_sgn(residual) == 0;
    mpz_clear(residual);
    return solves;
}

/* Tries to reconstruct x from the digits so far, and verifies it. The denominator comes from a
 * random combination of the unknowns, which nearly always has their common denominator. */
static bool digits_give_solution(Lifting *self, mpz_t *b, Fractions *x) {
    mpz_t combination;
    mpz_init_set(combination, self->combination);
    bool is_believed = reconstruct_fraction(combination, self->modulus, bits_of(self->modulus) / 2,
                                            x->denominator);
    size_t bits = bits_of(combination) + LONGER_BITS;
    mpz_clear(combination);
    if (!is_believed)
        return false;
    Precision precision = {bits, (int)((bits + LONGER_BITS + SPARE_BITS) / DIGIT_BITS) + 1};
    while (self->steps < precision.steps)
        take_step(self);
    mpz_init(precision.modulus);
    mpz_ui_pow_ui(precision.modulus, self->lu->prime, (unsigned long)precision.steps);
    bool is_found = find_numerators(self, &precision, b, x);
    mpz_clear(precision.modulus);
    return is_found && solves_equations(self->equations, x, b);
}

static Fractions lift(Lifting self, mpz_t *b) {
    int size = self.size = self.equations->size;
    Fractions x = fractions_create(size);
    Random random = {1};
    self.word = ALLOCATE(long, self.equations->start[size]);
    self.is_short = ALLOCATE(bool, size);
    self.short_residual = ALLOCATE(WideInteger, size);
    self.residual = integers_create((size_t)size);
    self.reduced = ALLOCATE(Residue, size);
    self.weight = ALLOCATE(Residue, size);
    mpz_init_set_ui(self.modulus, 1);
    mpz_init(self.combination);
    self.prime_inverse = wide_inverse(self.lu->prime);
    start_residuals(&self, b);
    for (int k = 0; k < size; k++)
        self.weight[k] = (Residue)random_uniform(&random, 1, 1 << WEIGHT_BITS);

    do {
        for (int more = 2 + self.steps / 8; more > 0; more--)
            take_step(&self);
    } while (!digits_give_solution(&self, b, &x));

    void *arrays[] = {self.word,    self.is_short, self.short_residual,
                      self.reduced, self.weight,   self.digits};
    for (int k = 0; k < COUNT_OF(arrays); k++)
        arena_release(arrays[k]);
    integers_free(self.residual, (size_t)size);
    mpz_clears(self.modulus, self.combination, NULL);
    return x;
}

static IntegerMatrix transpose_of(const IntegerMatrix *a) {
    Offset count = a->start[a->size];
    IntegerMatrix rows = {a->size, ALLOCATE(Offset, a->size + 1), ALLOCATE(int, count),
                          ALLOCATE(mpz_srcptr, count)};
    for (Offset p = 0; p < count; p++)
        rows.start[a->index[p]]++;
    for (int i = 0; i < a->size; i++)
        rows.start[i + 1] += rows.start[i];
    for (int j = a->size - 1; j >= 0; j--)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            Offset place = --rows.start[a->index[p]];
            rows.index[place] = j;
            rows.entry[place] = a->entry[p];
        }
    return rows;
}

static void transpose_free(IntegerMatrix *rows) {
    arena_release(rows->start);
    arena_release(rows->index);
    arena_release((void *)rows->entry);
}

Fractions lift_solution(const IntegerMatrix *a, const ModularLu *lu, mpz_t *b) {
    IntegerMatrix rows = transpose_of(a);
    Fractions x = lift((Lifting){&rows, a, lu, modular_lu_solve, lu->col}, b);
    transpose_free(&rows);
    return x;
}

Fractions lift_transposed_solution(const IntegerMatrix *a, const ModularLu *lu, mpz_t *b) {
    IntegerMatrix rows = transpose_of(a);
    Fractions y = lift((Lifting){a, &rows, lu, modular_lu_solve_transposed, lu->row}, b);
    transpose_free(&rows);
    return y;
}
