/* Makes each allocation of a command fail in turn, CHOLMOD's included. The linker's --wrap sends
 * this program's calls to malloc and its kin here. */
#include "support.h"

#include "api/perigee.h"
#include "base/random.h"
#include "cli/command_line.h"
#include "linalg/vector.h"
#include <cholmod.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif

#ifdef HAVE_LINKER_WRAP
/* The linker chooses the names that begin with __real_ and __wrap_. */
void *__real_malloc(size_t size), *__real_calloc(size_t count, size_t size),
    *__real_realloc(void *block, size_t size), __real_free(void *block);
void *__wrap_malloc(size_t size), *__wrap_calloc(size_t count, size_t size),
    *__wrap_realloc(void *block, size_t size), __wrap_free(void *block);

static _Atomic long until_failure = -1, live;

static bool is_granted(void) {
    return until_failure < 0 || until_failure-- > 0;
}

static void *counted(void *block) {
    live += block != NULL;
    return block;
}

void *__wrap_malloc(size_t size) {
    return is_granted() ? counted(__real_malloc(size)) : NULL;
}
void *__wrap_calloc(size_t count, size_t size) {
    return is_granted() ? counted(__real_calloc(count, size)) : NULL;
}
void *__wrap_realloc(void *block, size_t size) {
    return !block ? __wrap_malloc(size) : is_granted() ? __real_realloc(block, size) : NULL;
}

void __wrap_free(void *block) {
    live -= block != NULL;
    __real_free(block);
}

static void lend_allocator_to_cholmod(void) {
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(__wrap_malloc);
    SuiteSparse_config_calloc_func_set(__wrap_calloc);
    SuiteSparse_config_realloc_func_set(__wrap_realloc);
    SuiteSparse_config_free_func_set(__wrap_free);
#else
    SuiteSparse_config.malloc_func = __wrap_malloc;
    SuiteSparse_config.calloc_func = __wrap_calloc;
    SuiteSparse_config.realloc_func = __wrap_realloc;
    SuiteSparse_config.free_func = __wrap_free;
#endif
}

static const struct {
    const char *line;
    int exit_code;
} commands[] = {
    {"diet.mps -o out.json.gz --log log.csv --plot p.svg", 0},
    {"stairs.lp.gz --method qlppf --set factor=cholmod --format csv", 0},
    {"diet.mps --method qlppf --variant paper --tol 1e-6", 0},
    {"diet.mps --method penalty --variant paper --tol 1e-6", 0},
    {"diet.mps --method gravity --variant paper", 0},
    {"plane.lp --method gravity --plot p.svg", 0},
    {"diet.mps --start diet.json", 0},
    {"diet.mps --resume -o again.json --log log.jsonl", 0},
    {"portfolio.qps --resume -o {}.sol", 0},
    {"diet.mps --sensitivity -o out.bas", 0},
    {"stairs.lp.gz --start slack.bas -o out.txt", 0},
    {"portfolio.qps --sensitivity --prices *", 0},
    {"sweep portfolio.qps --vary return=0.02:0.09 --plot p.svg", 0},
    {"sweep portfolio.qps --vary return=0.02:0.09 --points 3 -o out.csv", 0},
    {"conflict.lp", 3},
    {"conflict.lp --repair -o out.ilp --format csv", 3},
    {"open.lp", 4},
    {"open.lp --exact --format json", 4},
    {"hair.lp --exact --format json", 0},
    {"check --exact linear.lp linear.json", 0},
    {"rounded.lp", 0},
    {"ladder.lp --presolve off --sensitivity", 0},
    {"portfolio.qps --method ldp-cut", 0},
    {"diet.mps --method ldp-cut", 0},
    {"diet.mps --method critical-index --variant paper --tol 1e-6", 0},
    {"diet.mps --method qlppf,gravity --summary --plot p.svg --log l.csv", 0},
    {"nnls dyes.csv mixtures.csv --method ldp-cut --range 1", 0},
    {"portfolio.qps --method critical-index", 0},
    {"nnls dyes.csv shuffled.csv --labels yes --format csv --plot p.svg", 0},
    {"nnls dyes.csv mixtures.csv --method critical-index --set face=orthogonal --range 1", 0},
    {"nnls dyes.csv mixtures.csv --method critical-index --variant paper --range 1", 0},
    {"nnls dyes.csv mixtures.csv --method penalty --variant paper --range 1", 0},
    {"nnls dyes.csv mixtures.csv --method penalty --range 1", 0},
    {"nnls dyes.csv mixtures.csv --lower red=-1 --sum-at-most 1 --intercept --smooth 1 -o x.npy",
     0},
    {"nnls A.mtx b.mtx --method penalty", 0},
    {"nnls A.mtx b.mtx --method qlppf", 0},
    {"nnls dyes.csv mixtures.csv --sum 1 --upper 0.7 --ridge 1e-3 --weights weights --fitted f.csv",
     0},
    {"nnls A.mtx b.mtx --sum 1 --ridge 1", 0},
    {"nnls across.csv.bz2 indexed.csv --drop t", 0},
    {"nnls workbook workbook --labels no", 0},
    {"nnls doubles integers", 0},
    {"small", 0},
    {"m -AMPL", 0},
    {"none -AMPL iis=1 repair=1", 0},
    {"lcp M q", 0},
    {"lcp M q --method critical-index --variant paper", 0},
    {"ldp thesis-B.txt thesis-c.txt --point M --plot p.svg", 0},
    {"ldp thesis-B.txt thesis-c.txt --method ldp-cut --variant paper", 0},
    {"check diet.mps diet.json", 0},
    {"convert portfolio.qps out.lp", 0},
    {"generate banded-qp --cols 20 -o out.mps", 0},
    {"generate banded-fit A2.csv b2.mtx --cols 5", 0},
};

static void prepare_inputs(void) {
    write_file("conflict.lp",
               "min\n x\nst\n x + y >= 5\n x + z <= 1\n y - z <= 2\n x + y + z <= 4\nend");
    write_file("open.lp", "max\n x\nst\n x - y <= 1\n x - 2 y <= 0\nend");
    write_file("hair.lp", "min\n x + y\nst\n x - y >= 1\n 1.00000000000000000001 y - x >= 0\nend");
    write_file("rounded.lp", "min\n x + y\nst\n x + y >= 1.000000001\n x + y <= 1\nend");
    write_file("ladder.lp",
               "max\n x\nst\n y - 1e6 x = 0\n z - 1e6 y = 0\nbounds\n 1 <= z <= 1e14\nend");
    run_expecting(0, "cp $SOURCE/tests/stored/1.2/linear.* .");
    write_file("plane.lp", "max\n 3 x + 2 y\nst\n x + y <= 7\n x - y <= 2\nend");
    write_file("slack.bas", "NAME\nENDATA\n");
    write_file("across.csv", "id,u,v,w\np,1.5,0,1\nq,0,2,1\n");
    write_file("indexed.csv", ",id,s,t,notes\n0,w,2.5,1,ok\n1,v,1,1,\n2,u,3,1,\n");
    run_expecting(0, "bzip2 across.csv; seq 31 >weights; seq 3 >m.col; cp "
                     "$SOURCE/tests/fuzz/corpus/nl/quadratic m.nl; cp "
                     "$SOURCE/tests/fuzz/corpus/{compressed/workbook,npy/*,packed/small} .");
    run_expecting(0, "sed 's/^2 -5/2 50/' m.nl >none.nl");
    write_file("M", "1 1\n1 1\n");
    write_file("q", "-4\n-7\n");
    run_expecting(0, "cp $SOURCE/data/* . && perigee diet.mps -o diet.json --log log.jsonl && cp "
                     "diet.json again.json && perigee generate "
                     "staircase-lp --cols 30 -o stairs.lp.gz && "
                     "perigee generate banded-fit A.mtx b.mtx --cols 30 && (head -1 mixtures.csv; "
                     "tail -n +3 mixtures.csv | tac) | iconv -t UTF-16 >shuffled.csv");
}

/* Returns the exit code, and says whether the command got as far as the allocation that fails. */
static int run_failing(const char *line, long allocation, bool *reached) {
    char words[256], *argv[24] = {words};
    int argc = 1;
    snprintf(words, sizeof words, "%s", line);
    for (char *word = strtok(words, " "); word; word = strtok(NULL, " "))
        argv[argc++] = word;
    ck_assert(ftruncate(STDERR_FILENO, 0) == 0);
    long before = live;
    until_failure = allocation;
    int exit_code = run_command_line(argc, argv);
    *reached = until_failure < 0;
    until_failure = -1;
    long leaked = live - before;
    ck_assert_msg(leaked == 0, "%s: %ld blocks leak when allocation %ld fails", line, leaked,
                  allocation);
    return exit_code;
}

START_TEST(a_failed_allocation_is_an_error_without_crash_or_leak) {
    prepare_inputs();
    lend_allocator_to_cholmod();
    ck_assert(freopen("/dev/null", "w", stdout) && freopen("messages", "a+", stderr));
    setbuf(stderr, NULL);
    long errors = 0;
    bool reached = true;
    for (long allocation = 0; reached; allocation++) {
        int exit_code = run_failing(commands[_i].line, allocation, &reached);
        char said[2048] = "";
        ck_assert(pread(STDERR_FILENO, said, sizeof said - 1, 0) >= 0);
        /* Some allocations are for what the command can do without. */
        ck_assert_msg(exit_code == commands[_i].exit_code ||
                          (reached && exit_code == 1 && strstr(said, "memory")),
                      "%s: exit %d when allocation %ld fails: %s", commands[_i].line, exit_code,
                      allocation, said);
        errors += exit_code == 1;
    }
    ck_assert_int_gt(errors, 5);
}
END_TEST

/* Whatever fails, the solver stays usable, so all the calls are made. Returns the worst code. */
static int use_library(void) {
    const perigee_matrix a = {2, 2, .value = (double[]){2, 1, 1, 2}};
    perigee_solver *solver = perigee_create();
    if (!solver)
        return PERIGEE_NO_MEMORY;
    int worst = perigee_set_model(solver, &a, &a);
    for (int round = 0; round < 4; round++) {
        perigee_set_option(solver, "method", round < 2 ? "qlppf" : "auto");
        perigee_set_sides(solver, (double[]){1, round}, NULL);
        worst = larger_int(worst, perigee_solve(solver));
    }
    perigee_get_json(solver);
    worst = larger_int(worst, perigee_check(solver, a.value, NULL, NULL));
    worst = larger_int(worst, perigee_nnls(solver, &a, &a, &a));
    worst = larger_int(worst, perigee_lcp(solver, &a, (double[]){-1, 1}));
    const perigee_stacked arrays[] = {{"A", a.value, 0}, {"b", a.value, 1}, {NULL}};
    perigee_set_option(solver, "threads", "1");
    worst = larger_int(worst, perigee_solve_stack(solver, "nnls", 3, 2, 2, arrays));
    worst = larger_int(worst, perigee_read_model(solver, "diet.mps"));
    perigee_free(solver);
    return worst;
}

/* An edit that fails leaves the shape as it was, so each takes the shape that it finds. */
static int edit_model(void) {
    static const double ones[] = {1, 1, 1, 1};
    const perigee_matrix a = {2, 2, .value = (double[]){2, 1, 1, 2}};
    perigee_solver *solver = perigee_create();
    int worst = solver ? perigee_set_model(solver, &a, NULL) : PERIGEE_NO_MEMORY;
    for (int step = 0, can_go_on = !worst; can_go_on && step < 7; step++) {
        int rows = (int)perigee_get_values(solver, "model.row_lower", NULL, 0),
            cols = (int)perigee_get_values(solver, "model.cost", NULL, 0), code;
        perigee_matrix row = {1, cols, .value = ones}, column = {rows, 1, .value = ones};
        if (step == 0)
            code = larger_int(perigee_set_matrices(solver, &a, NULL),
                              perigee_set_entries(solver, 1, &(int32_t){1}, &(int32_t){0}, ones));
        else if (step < 3)
            code = perigee_add_rows(solver, &row, ones, NULL,
                                    step == 1 ? NULL : &(const char *){"cut"});
        else if (step < 5)
            code = perigee_add_columns(solver, ones, &column, NULL, NULL, NULL);
        else if (step == 5)
            code = perigee_remove_columns(solver, 1, (int32_t[]){0});
        else
            code = perigee_write_model(solver, "edited.lp");
        worst = larger_int(worst, larger_int(code, perigee_solve(solver)));
    }
    perigee_free(perigee_copy(solver));
    perigee_free(solver);
    return worst;
}

START_TEST(the_library_reports_a_failed_allocation_without_crash_or_leak) {
    run_expecting(0, "cp $SOURCE/data/diet.mps .");
    lend_allocator_to_cholmod();
    int errors = 0;
    bool reached = true;
    for (long allocation = 0; reached; allocation++) {
        long before = live;
        until_failure = allocation;
        int code = _i == 0 ? use_library() : edit_model();
        reached = until_failure < 0;
        until_failure = -1;
        long leaked = live - before;
        ck_assert_msg(leaked == 0 && (code == PERIGEE_OK || (reached && code == PERIGEE_NO_MEMORY)),
                      "code %d, and %ld blocks leak, when allocation %ld fails", code, leaked,
                      allocation);
        errors += code != PERIGEE_OK;
    }
    ck_assert_int_gt(errors, 100);
}
END_TEST

/* From now on a system call kills the process, unless it is the one to end it or to read the clock,
 * which most kernels answer without a call. False if the system cannot do that. */
static bool forbid_system_calls(void) {
#ifdef __linux__
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 4, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clock_gettime, 0, 2),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, CLOCK_MONOTONIC, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {COUNT_OF(rules), rules};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
#else
    return false;
#endif
}

/* A sanitizer's _exit makes other system calls first. */
static void end_at_once(int code) {
#ifdef __linux__
    syscall(SYS_exit_group, code);
#else
    _exit(code);
#endif
}

enum { MOST_INPUTS = 90, FIRST_SOLVES = 5, WARM_SOLVES = 1000 };

/* A dense QP in a box, with twice as many rows as columns. */
static perigee_solver *controller(int n, Random *random) {
    static double h[MOST_INPUTS * MOST_INPUTS], a[2 * MOST_INPUTS * MOST_INPUTS];
    double lower[2 * MOST_INPUTS], upper[2 * MOST_INPUTS];
    for (int k = 0; k < n * n; k++)
        h[k] = pow(0.8, abs(k / n - k % n));
    for (int k = 0; k < 2 * n * n; k++)
        a[k] = random_uniform(random, -2, 2) / sqrt(n);
    vector_fill(2 * n, -1, lower);
    vector_fill(2 * n, 1, upper);
    perigee_solver *solver = perigee_create();
    ck_assert(!perigee_set_model(solver, &(perigee_matrix){2 * n, n, .value = a},
                                 &(perigee_matrix){n, n, .value = h}) &&
              !perigee_set_bounds(solver, lower, upper) &&
              !perigee_set_sides(solver, lower, upper));
    return solver;
}

/* True if the step is optimal. The costs are so far apart that the active set changes much. */
static bool control_step(perigee_solver *solver, int n, Random *random) {
    double cost[MOST_INPUTS], sides[2 * MOST_INPUTS], x[MOST_INPUTS];
    for (int j = 0; j < n; j++)
        cost[j] = random_uniform(random, -2, 2);
    vector_fill(2 * n, random_uniform(random, 0.8, 1.2), sides);
    return !perigee_set_costs(solver, cost) && !perigee_set_sides(solver, NULL, sides) &&
           !perigee_solve(solver) && perigee_get_status(solver) == PERIGEE_OPTIMAL &&
           perigee_get_values(solver, "columns.value", x, n) == n;
}

START_TEST(a_control_loop_needs_no_allocation_and_no_system_call) {
    int n = (int[]){10, 30, MOST_INPUTS}[_i], status = 0;
    Random random = {5};
    perigee_solver *solver = controller(n, &random);
    pid_t child = fork();
    if (child == 0) {
        for (int k = 0; k < FIRST_SOLVES; k++)
            control_step(solver, n, &random);
        if (!forbid_system_calls())
            fputs("Skipping the count of system calls: this system has no seccomp.\n", stderr);
        int solved = 0;
        until_failure = 1;
        while (solved < WARM_SOLVES && control_step(solver, n, &random))
            solved++;
        end_at_once((solved < WARM_SOLVES) + 2 * (until_failure != 1));
    }
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert_msg(WIFEXITED(status), "a system call, or signal %d", WTERMSIG(status));
    ck_assert_msg(WEXITSTATUS(status) < 2, "an allocation");
    ck_assert_msg(WEXITSTATUS(status) == 0, "a step that is not optimal");
    perigee_free(solver);
}
END_TEST
#endif

Suite *allocation_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("allocation", &tests);
#ifdef HAVE_LINKER_WRAP
    tcase_add_loop_test(tests, a_failed_allocation_is_an_error_without_crash_or_leak, 0,
                        COUNT_OF(commands));
    tcase_add_loop_test(tests, the_library_reports_a_failed_allocation_without_crash_or_leak, 0, 2);
    tcase_add_loop_test(tests, a_control_loop_needs_no_allocation_and_no_system_call, 0, 3);
#else
    puts("Skipping the failed allocations: the linker cannot redirect malloc.");
#endif
    return suite;
}
