#include "cli/process.h"

#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __linux__
#include <sys/prctl.h>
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

void process_start(void) {
    handle(SIGINT, note_interrupt, SA_RESETHAND);
    handle(WORKER_INTERRUPT, note_interrupt, SA_RESTART);
    /* A closed pipe and a full quota then come back as errors of write. */
    handle(SIGPIPE, SIG_IGN, 0);
    handle(SIGXFSZ, SIG_IGN, 0);
#ifdef __GLIBC__
    /* Memory that one phase frees is kept for the next: a new page costs more than the work on it.
     */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    mallopt(M_TOP_PAD, 1 << 20);
#endif
}

void process_become_worker(void) {
    handle(SIGINT, SIG_IGN, 0);
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}
