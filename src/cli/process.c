#include "cli/process.h"

#include "base/machine.h"
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __linux__
#include <stdint.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>
#endif

volatile sig_atomic_t process_interrupted;

#ifdef __GNUC__
/* OpenBLAS starts a thread for each core before main, which takes longer than most solves. Linked
 * statically, it starts after this, and dense_start can still ask for more. */
__attribute__((constructor(101))) static void start_blas_without_threads(void) {
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
}
#endif

static void note_interrupt(int signal) {
    (void)signal;
    process_interrupted = 1;
}

static void handle(int signal, void (*handler)(int), unsigned flags) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = (int)flags};
    sigemptyset(&action.sa_mask);
    sigaction(signal, &action, NULL);
}

/* A new page costs more than the work on it. So memory that one phase frees is kept for the next,
 * and beyond what a small problem needs the heap asks for huge pages. */
static void tune_heap(void) {
#ifdef __GLIBC__
    enum { MEBIBYTE = 1 << 20, RESERVED = 512 * MEBIBYTE, HUGE_PAGE = 2 * MEBIBYTE };
    mallopt(M_MMAP_THRESHOLD, 32 * MEBIBYTE);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVED);
#ifdef MADV_HUGEPAGE
    if (!machine_has_memory_limit()) {
        /* One request that the heap cannot meet makes it reserve the addresses. */
        mallopt(M_TOP_PAD, RESERVED);
        char *volatile first = malloc(MEBIBYTE);
        uintptr_t begin = ((uintptr_t)first + MEBIBYTE / 2 + HUGE_PAGE) / HUGE_PAGE * HUGE_PAGE,
                  end = (uintptr_t)sbrk(0);
        if (first && begin < end)
            madvise(first + (begin - (uintptr_t)first), end - begin, MADV_HUGEPAGE);
        free(first);
    }
#endif
    mallopt(M_TOP_PAD, MEBIBYTE);
#endif
}

void process_start(void) {
    handle(SIGINT, note_interrupt, SA_RESETHAND);
    handle(WORKER_INTERRUPT, note_interrupt, SA_RESTART);
    /* A closed pipe and a full quota then come back as errors of write. */
    handle(SIGPIPE, SIG_IGN, 0);
    handle(SIGXFSZ, SIG_IGN, 0);
    tune_heap();
}

void process_become_worker(void) {
    handle(SIGINT, SIG_IGN, 0);
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}
