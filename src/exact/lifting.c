/* With p the prime and r = b at first, each step solves A d = r modulo p, and replaces r with
 * (r - A d) / p, which is whole. The vectors d are the digits of x in base p. A fraction is fixed
 * by as many digits as its numerator and its denominator have together, and these are usually far
 * shorter than any bound says, so the digits are tried from time to time. */
#include "exact/lifting.h"

#include "base/machine.h"
#include "base/random.h"

__extension__ typedef __int128 WideInteger;

/* A fraction is believed if it leaves so many bits of the modulus unused. */
enum { SPARE_BITS = 40 };
/* No numerator is this many bits longer than that of a random combination of them all. */
enum { LONGER_BITS = 32 };
enum { DIGIT_BITS = 60, WEIGHT_BITS = 20 };

typedef struct {
    const IntegerMatrix *equations; /* column k is equation k */
    const ModularLu *lu;
    int size;
    void (*solve)(const ModularLu *lu, const Residue *b, Residue *x);
    long *word;     /* each entry of the equations that are short */
    bool *is_short; /* its product with any digits fits a WideInteger */
    mpz_t *residual;
    Residue *reduced; /* the residual modulo p */
    Residue *digits;  /* a vector for each step */
    int steps, capacity;
    mpz_t modulus;     /* p to the power of the steps */
    Residue *weight;   /* of each unknown in the combination */
    mpz_t combination; /* modulo the modulus, but not reduced */
} Lifting;

static size_t bits_of(const mpz_t number) {
    return mpz_sizeinbase(number, 2);
}

static void find_short_equations(Lifting *self) {
    const IntegerMatrix *a = self->equations;
    for (int k = 0; k < self->size; k++) {
        double sum = 0;
        for (Offset p = a->start[k]; p < a->start[k + 1]; p++) {
            self->word[p] = mpz_get_si(a->entry[p]);
            sum += mpz_fits_slong_p(a->entry[p]) ? fabs((double)self->word[p]) : INFINITY;
        }
        self->is_short[k] = sum < 0x1p65;
    }
}

/* A view of a wide number, whose words the caller keeps. */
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
    if (self->is_short[k]) {
        WideInteger product = 0;
        mp_limb_t word[2];
        mpz_t view;
        for (Offset p = a->start[k]; p < a->start[k + 1]; p++)
            product += (WideInteger)self->word[p] * (long)digit[a->index[p]];
        if (product == 0 && mpz_sgn(residual) == 0)
            return;
        mpz_sub(residual, residual, view_of(product, word, view));
    } else {
        for (Offset p = a->start[k]; p < a->start[k + 1]; p++)
            mpz_submul_ui(residual, a->entry[p], digit[a->index[p]]);
    }
    mpz_divexact_ui(residual, residual, self->lu->prime);
    self->reduced[k] = mpz_fdiv_ui(residual, self->lu->prime);
}

static Residue *room_for_digits(Lifting *self) {
    size_t size = (size_t)self->size;
    if (self->steps == self->capacity) {
        self->capacity += 8 + self->capacity / 2;
        /* The numerators will take about as much again. Asking the machine is not free. */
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
        update_residual(self, k, digit);
        combined += (WideInteger)self->weight[k] * digit[k];
    }
    mpz_addmul(self->combination, self->modulus, view_of(combined, word, view));
    mpz_mul_ui(self->modulus, self->modulus, self->lu->prime);
    arena_poll(30.0 * self->size + modular_lu_entries(self->lu));
}

/* Finds the fraction that equals `number` modulo `modulus` and whose numerator has at most so many
 * bits. The numerator takes the place of the number. In Euclid's algorithm each remainder is such a
 * numerator, for the denominator that goes with it (Wang's rational reconstruction). */
static bool reconstruct(mpz_t number, const mpz_t modulus, size_t bits, mpz_t denominator) {
    mpz_t last, last_denominator, quotient;
    mpz_init_set(last, modulus);
    mpz_inits(last_denominator, quotient, NULL);
    mpz_set_ui(denominator, 1);
    mpz_mod(number, number, modulus);
    while (bits_of(number) > bits) {
        mpz_tdiv_qr(quotient, last, last, number);
        mpz_submul(last_denominator, quotient, denominator);
        mpz_swap(last, number);
        mpz_swap(last_denominator, denominator);
        arena_poll(30 + 3 * (double)mpz_size(modulus));
    }
    if (mpz_sgn(denominator) < 0) {
        mpz_neg(number, number);
        mpz_neg(denominator, denominator);
    }
    mpz_clears(last, last_denominator, quotient, NULL);
    return bits_of(number) + bits_of(denominator) + SPARE_BITS <= bits_of(modulus);
}

/* Unknown k, from its first digits, by Horner's rule. */
static void assemble(const Lifting *self, int k, int steps, mpz_t number) {
    mpz_set_ui(number, 0);
    for (int step = steps - 1; step >= 0; step--) {
        mpz_mul_ui(number, number, self->lu->prime);
        mpz_add_ui(number, number, self->digits[(size_t)step * (size_t)self->size + (size_t)k]);
    }
}

/* Once the denominator is known, a numerator needs only as many digits as it has itself. A small
 * factor of the denominator may have cancelled in the combination. It shows in some unknown. */
static bool find_numerators(const Lifting *self, size_t bits, int steps, Fractions *x) {
    mpz_t modulus, number, factor;
    mpz_inits(modulus, number, factor, NULL);
    mpz_ui_pow_ui(modulus, self->lu->prime, (unsigned long)steps);
    bool is_found = true;
    for (int k = 0; is_found && k < self->size; k++) {
        assemble(self, k, steps, number);
        mpz_mul(number, number, x->denominator);
        mpz_mod(number, number, modulus);
        if (bits_of(number) > bits)
            mpz_sub(number, number, modulus);
        if (bits_of(number) > bits) {
            is_found = reconstruct(number, modulus, bits, factor);
            mpz_mul(x->denominator, x->denominator, factor);
            for (int earlier = 0; earlier < k; earlier++)
                mpz_mul(x->numerator[earlier], x->numerator[earlier], factor);
        }
        mpz_set(x->numerator[k], number);
        arena_poll(3 * product_work(modulus));
    }
    mpz_clears(modulus, number, factor, NULL);
    return is_found;
}

static bool solves_equations(const IntegerMatrix *a, const Fractions *x, mpz_t *b) {
    mpz_t residual;
    mpz_init(residual);
    for (int k = 0; k < a->size && mpz_sgn(residual) == 0; k++) {
        mpz_mul(residual, b[k], x->denominator);
        for (Offset p = a->start[k]; p < a->start[k + 1]; p++)
            mpz_submul(residual, a->entry[p], x->numerator[a->index[p]]);
        arena_poll((double)(a->start[k + 1] - a->start[k]) *
                   (double)(5 + mpz_size(x->denominator)));
    }
    bool solves = mpz_sgn(residual) == 0;
    mpz_clear(residual);
    return solves;
}

/* A random combination of the unknowns has their common denominator, nearly always. */
static bool digits_give_solution(Lifting *self, mpz_t *b, Fractions *x) {
    mpz_t combination;
    mpz_init_set(combination, self->combination);
    bool is_believed =
        reconstruct(combination, self->modulus, bits_of(self->modulus) / 2, x->denominator);
    size_t bits = bits_of(combination) + LONGER_BITS;
    mpz_clear(combination);
    if (!is_believed)
        return false;
    int steps = (int)((bits + LONGER_BITS + SPARE_BITS) / DIGIT_BITS) + 1;
    while (self->steps < steps)
        take_step(self);
    return find_numerators(self, bits, steps, x) && solves_equations(self->equations, x, b);
}

static Fractions lift(Lifting self, mpz_t *b) {
    int size = self.size = self.equations->size;
    Fractions x = fractions_create(size);
    Random random = {1};
    self.word = ALLOCATE(long, self.equations->start[size]);
    self.is_short = ALLOCATE(bool, size);
    self.residual = integers_create((size_t)size);
    self.reduced = ALLOCATE(Residue, size);
    self.weight = ALLOCATE(Residue, size);
    mpz_init_set_ui(self.modulus, 1);
    mpz_init(self.combination);
    find_short_equations(&self);
    for (int k = 0; k < size; k++) {
        mpz_set(self.residual[k], b[k]);
        self.reduced[k] = mpz_fdiv_ui(b[k], self.lu->prime);
        self.weight[k] = (Residue)random_uniform(&random, 1, 1 << WEIGHT_BITS);
    }

    do {
        for (int more = 2 + self.steps / 4; more > 0; more--)
            take_step(&self);
    } while (!digits_give_solution(&self, b, &x));

    void *arrays[] = {self.word, self.is_short, self.reduced, self.weight, self.digits};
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

Fractions lift_solution(const IntegerMatrix *a, const ModularLu *lu, mpz_t *b) {
    IntegerMatrix rows = transpose_of(a);
    Fractions x = lift((Lifting){&rows, lu, .solve = modular_lu_solve}, b);
    arena_release(rows.start);
    arena_release(rows.index);
    arena_release((void *)rows.entry);
    return x;
}

Fractions lift_transposed_solution(const IntegerMatrix *a, const ModularLu *lu, mpz_t *b) {
    return lift((Lifting){a, lu, .solve = modular_lu_solve_transposed}, b);
}
