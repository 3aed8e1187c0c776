#include "linalg/blas_setup.h"

#include "base/machine.h"
#include "base/pool.h"
#include "base/team.h"
#include <assert.h>
#include <dlfcn.h>
#include <string.h>
#if defined(__GNUC__) && defined(__x86_64__)
#include <cpuid.h>
#endif

void dpotrf_(const char *, const int *, double *, const int *, int *, size_t);
void openblas_set_num_threads(int threads);
int openblas_get_num_threads(void);
int openblas_get_parallel(void);
int omp_get_max_active_levels(void);
void omp_set_max_active_levels(int levels);
int omp_get_max_threads(void);
void omp_set_num_threads(int threads);

/* The operations from which BLAS gains by threads. */
#define WORTH_THREADS 2e8

enum { STARTS_BEFORE_MAPPING = 4 };

/* How OpenBLAS was built, in the numbers of openblas_get_parallel. */
typedef enum { BUILT_SERIAL, BUILT_ON_PTHREADS, BUILT_ON_OPENMP } Build;

/* OpenBLAS has one number of threads for the whole process, so this is global too. */
static struct {
    pthread_mutex_t lock;
    int solves;       /* between blas_enter and blas_leave */
    int host_threads; /* before the first of those solves */
    int starts;       /* while there was no buffer */
    bool has_buffer;
    bool is_child; /* of a fork, which the workers of OpenMP do not survive */
} shared = {PTHREAD_MUTEX_INITIALIZER};

/* The serial OpenBLAS is not reentrant, so with it solves take turns. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

/* Each is NULL with a BLAS that lacks it. FlexiBLAS has only the first two. */
typedef struct {
    void (*set_threads)(int threads);
    int (*get_threads)(void);
    int (*get_build)(void);
} Controls;

static Controls controls;

/* After a fork, the child has none of the solves that ran in the parent's other threads. */
static void in_child(void) {
    pthread_mutex_init(&shared.lock, NULL);
    pthread_mutex_init(&turn, NULL);
    shared.solves = 0;
    shared.is_child = true;
}

/* A generic libblas may turn out to be OpenBLAS, without showing these names to the linker. */
static void find_controls(void) {
#ifdef HAVE_OPENBLAS
    controls =
        (Controls){openblas_set_num_threads, openblas_get_num_threads, openblas_get_parallel};
#else
    void *found[] = {dlsym(RTLD_DEFAULT, "openblas_set_num_threads"),
                     dlsym(RTLD_DEFAULT, "openblas_get_num_threads"),
                     dlsym(RTLD_DEFAULT, "openblas_get_parallel")};
    static_assert(sizeof found == sizeof controls, "POSIX has one size for all pointers");
    if (found[0] && found[1])
        memcpy(&controls, found, sizeof controls);
#endif
}

/* From the start, since the host may use OpenMP and fork before our first solve. */
__attribute__((constructor)) static void watch_forks(void) {
    pthread_atfork(NULL, NULL, in_child);
}

static bool has_controls(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_controls);
    return controls.set_threads != NULL;
}

static int get_threads(void) {
    return has_controls() ? controls.get_threads() : 1;
}

static void set_threads(int threads) {
    if (has_controls() && threads != get_threads())
        controls.set_threads(threads);
}

/* An unknown build is treated as one on OpenMP, which is safe for any build that has threads. */
static Build blas_build(void) {
    return has_controls() && controls.get_build ? (Build)controls.get_build() : BUILT_ON_OPENMP;
}

static int threads_available(int wanted) {
    Team trial;
    team_start(&trial, (TeamOptions){.most = wanted});
    int size = team_grow(&trial, wanted);
    team_free(&trial);
    return size;
}

/* OpenBLAS maps 128 MiB for each thread on first use, and retries for ever if a memory limit
 * forbids that. So under a limit it gets one thread, and a trivial call makes it map its buffer
 * before the solve uses up the memory. It also waits for ever for a thread that it failed to
 * start. */
static bool start_openblas(int threads, Error *error) {
    if (shared.solves <= 1) /* another solve may be inside BLAS */
        set_threads(threads > 1 && !machine_has_memory_limit() ? threads_available(threads) : 1);
    /* To ask for the limit is a system call, so a process that goes on solving maps the buffer too.
     */
    if (shared.has_buffer ||
        (++shared.starts < STARTS_BEFORE_MAPPING && !machine_has_memory_limit()))
        return true;
    Pool pool = {0};
    shared.has_buffer = pool_unset(&pool, 132, 1 << 20) != NULL;
    pool_free(&pool);
    int one = 1, info = 0;
    if (shared.has_buffer)
        dpotrf_("L", &one, &(double){1}, &one, &info, 1);
    return shared.has_buffer ||
           FAIL_MEMORY(error,
                       "the limit on memory leaves no room for the 128 MiB that BLAS reserves");
}

/* A BLAS on OpenMP waits for ever if it gets fewer threads than it asked for, so the number of
 * threads is set together with the nesting level. */
void blas_prepare_thread(int threads) {
#ifdef HAVE_OMP_SET_MAX_ACTIVE_LEVELS
    bool has_team = threads > 1 && blas_build() == BUILT_ON_OPENMP;
    omp_set_max_active_levels(has_team);
    omp_set_num_threads(has_team ? threads : 1);
#else
    (void)threads;
#endif
}

bool blas_start(int threads, Error *error) {
    pthread_mutex_lock(&shared.lock);
    if (shared.is_child && blas_build() == BUILT_ON_OPENMP)
        threads = 1;
    bool done = !has_controls() || start_openblas(threads, error);
    blas_prepare_thread(has_controls() ? get_threads() : threads);
    pthread_mutex_unlock(&shared.lock);
    return done;
}

bool blas_start_for(double operations, Team *team, Error *error) {
    return blas_start(operations >= WORTH_THREADS ? team_limit(team) : 1, error);
}

BlasHost blas_enter(void) {
    BlasHost host = {0};
#ifdef HAVE_OMP_SET_MAX_ACTIVE_LEVELS
    host = (BlasHost){omp_get_max_active_levels(), omp_get_max_threads()};
#endif
    if (blas_build() == BUILT_SERIAL)
        pthread_mutex_lock(&turn);
    pthread_mutex_lock(&shared.lock);
    if (shared.solves++ == 0) {
        shared.host_threads = get_threads();
        set_threads(1);
    }
    pthread_mutex_unlock(&shared.lock);
    return host;
}

void blas_leave(BlasHost host) {
    pthread_mutex_lock(&shared.lock);
    if (shared.solves > 0 && --shared.solves == 0) /* a callback may have forked */
        set_threads(shared.host_threads);
    pthread_mutex_unlock(&shared.lock);
    if (blas_build() == BUILT_SERIAL)
        pthread_mutex_unlock(&turn);
#ifdef HAVE_OMP_SET_MAX_ACTIVE_LEVELS
    omp_set_max_active_levels(host.openmp_levels);
    omp_set_num_threads(host.openmp_threads);
#else
    (void)host;
#endif
}

int blas_most_callers(int wanted) {
    if (blas_build() == BUILT_SERIAL) /* it is not reentrant */
        return 1;
    /* BLAS reserves a buffer for each calling thread. */
    return machine_has_memory_limit() ? (int)clamp(machine_memory() / 1e9, 1, wanted) : wanted;
}

Processor blas_processor(void) {
    Processor processor = {0};
#if defined(__GNUC__) && defined(__x86_64__)
    unsigned signature, unused[3];
    if (!__get_cpuid(1, &signature, &unused[0], &unused[1], &unused[2]))
        return processor;
    __builtin_cpu_init();
    processor = (Processor){
        .is_intel = __builtin_cpu_is("intel"),
        .is_amd = __builtin_cpu_is("amd"),
        .family = (int)((signature >> 8 & 0xf) + (signature >> 20 & 0xff)),
        .model = (int)((signature >> 4 & 0xf) | (signature >> 12 & 0xf0)),
        .has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"),
        .has_avx512 = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512bw")};
#endif
    return processor;
}

const char *blas_kernels_for(Processor processor) {
    bool is_newer = (processor.is_intel && (processor.family > 6 || processor.model >= 0xaa)) ||
                    (processor.is_amd && processor.family >= 0x1a);
    if (!is_newer || !processor.has_avx2)
        return NULL;
    return processor.has_avx512 ? "SkylakeX" : "Haswell";
}
