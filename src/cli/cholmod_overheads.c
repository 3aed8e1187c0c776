/* For each update of a supernode CHOLMOD opens an OpenMP region, which costs GCC's runtime a team
 * and a system call even on one thread, and reads the clock four times for its statistics. Together
 * that is an eighth of the time on Netlib. Where the programs are linked statically, the linker
 * sends those calls here; it chooses the names that begin with __wrap_ and __real_. */

int omp_get_max_active_levels(void);
void __real_GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags);
void __wrap_GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags);
double __wrap_SuiteSparse_time(void);

/* Called outside any parallel region, the body sees itself as thread 0 of 1, and runs its whole
 * loop. */
void __wrap_GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
    if (omp_get_max_active_levels() == 0)
        body(data);
    else
        __real_GOMP_parallel(body, data, threads, flags);
}

double __wrap_SuiteSparse_time(void) {
    return 0;
}
