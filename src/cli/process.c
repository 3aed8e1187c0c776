#include "cli/process.h"

#include "base/compiler.h"
#include "base/machine.h"
#include "linalg/blas_setup.h"
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __linux__
#include <stdint.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#endif

/* The terminal, a scheduler and `timeout` ask a process to stop with these. */
static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP};
/* Signals within so many seconds are one request: `timeout` sends one to us and one to our group.
 */
#define ONE_REQUEST 0.5

volatile sig_atomic_t process_interrupted, process_is_hurried, process_is_solving,
    process_has_results;
static volatile sig_atomic_t caller_was_interrupted;
static _Atomic double interrupted_at;

#ifdef __GNUC__
/* In a static link, this runs before OpenBLAS initialises itself. OpenBLAS would start a thread for
 * each core, which takes longer than most solves; blas_start can still ask for more. */
__attribute__((constructor(101))) static void prepare_openblas(void) {
    const char *kernels = blas_kernels_for(blas_processor());
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    if (kernels)
        setenv("OPENBLAS_CORETYPE", kernels, 0);
}
#endif

/* Ctrl-C goes to a whole process group, from the terminal or from a program outside the group that
 * acts as one. A signal from our parent, or from within our group, is for us alone: the sender
 * wants the result, and the usual exit code. */
static bool came_to_whole_group(const siginfo_t *origin) {
    if (origin->si_pid == 0)
        return true;
    pid_t sender = getpgid(origin->si_pid), own = getpgrp();
    return origin->si_pid != getppid() && sender >= 0 && sender != own && getpgid(getppid()) == own;
}

static void die_of(int number) {
    signal(number, SIG_DFL);
    raise(number);
}

/* A signal kills us only where no finished result is lost by it: if it comes a second time, or if
 * it is SIGTERM or SIGHUP and no solve has begun. */
static void note_interrupt(int number, siginfo_t *origin, void *context) {
    (void)context;
    int saved = errno;
    double now = machine_seconds();
    if (!process_interrupted)
        interrupted_at = now;
    process_interrupted = 1;
    if (number == SIGINT && came_to_whole_group(origin))
        caller_was_interrupted = 1;
    if (number != WORKER_INTERRUPT) {
        process_is_hurried = now - interrupted_at > ONE_REQUEST;
        if (!process_has_results &&
            (process_is_hurried || (number != SIGINT && !process_is_solving)))
            die_of(number);
    }
    errno = saved;
}

static void catch_interrupt(int signal, unsigned flags) {
    struct sigaction action = {.sa_sigaction = note_interrupt,
                               .sa_flags = (int)(flags | SA_SIGINFO)};
    sigemptyset(&action.sa_mask);
    sigaction(signal, &action, NULL);
}

/* Opens /dev/null on each closed standard stream, so that no file that we open later gets its
 * descriptor and its text. The mode is the opposite of the stream's, so that using it still
 * fails. */
static void fill_closed_streams(void) {
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

#ifdef __GLIBC__
enum { MEBIBYTE = 1 << 20, RESERVED = 512 * MEBIBYTE };

/* The heap begins with as many small pages as a small problem needs, and goes on in huge pages. A
 * block that is never touched fills the gap up to the first huge page boundary. */
static void ask_for_huge_pages(void) {
#ifdef MADV_HUGEPAGE
    enum { SMALL_HEAP = MEBIBYTE / 4, HUGE_PAGE = 2 * MEBIBYTE, MARGIN = 1024 };
    static void *volatile gap;
    /* One request that the heap cannot meet makes it reserve the addresses. */
    mallopt(M_TOP_PAD, RESERVED);
    char *volatile small = malloc(SMALL_HEAP);
    uintptr_t used = (uintptr_t)small + SMALL_HEAP + MARGIN, end = (uintptr_t)sbrk(0),
              begin = (used / HUGE_PAGE + 1) * HUGE_PAGE;
    if (small && begin < end && !gap) {
        madvise(small + (begin - (uintptr_t)small), end - begin, MADV_HUGEPAGE);
        gap = malloc(begin - used);
    }
    free(small);
#endif
}
#endif

/* A new page costs more than the work on it, so memory that one phase frees is kept for the next.
 */
static void tune_heap(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 * MEBIBYTE);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVED);
    if (!machine_has_memory_limit())
        ask_for_huge_pages();
    mallopt(M_TOP_PAD, MEBIBYTE);
#endif
}

void process_start(void) {
    struct sigaction inherited;
    fill_closed_streams();
    /* A shell ignores SIGINT in a job that it starts in the background, and nohup ignores SIGHUP.
     */
    for (int k = 0; k < COUNT_OF(stop_signals); k++)
        if (sigaction(stop_signals[k], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            catch_interrupt(stop_signals[k], 0);
    catch_interrupt(WORKER_INTERRUPT, SA_RESTART);
    /* A closed pipe and a full quota then come back as errors of write. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    tune_heap();
}

bool process_is_interrupted(void *unused) {
    (void)unused;
    return process_interrupted;
}

int process_end(int exit_code) {
    if (caller_was_interrupted)
        die_of(SIGINT);
    return exit_code;
}

void process_become_worker(void) {
    for (int k = 0; k < COUNT_OF(stop_signals); k++)
        signal(stop_signals[k], SIG_IGN);
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}
