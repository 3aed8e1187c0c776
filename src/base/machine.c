#include "base/machine.h"

#include "base/cgroup.h"
#include <sched.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static double seconds_on(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double machine_seconds(void) {
    return seconds_on(CLOCK_MONOTONIC);
}

double machine_cpu_seconds(void) {
    return seconds_on(CLOCK_PROCESS_CPUTIME_ID);
}

static int allowed_cores(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    return larger_int(1, (int)sysconf(_SC_NPROCESSORS_ONLN));
}

int machine_cores(void) {
    int allowed = allowed_cores();
    return allowed == 1 ? 1 : (int)clamp(round(cgroup_cores("")), 1, allowed);
}

static double memory_limit(void) {
    static const int resources[] = {RLIMIT_AS, RLIMIT_DATA};
    double bytes = INFINITY;
    for (int k = 0; k < COUNT_OF(resources); k++) {
        struct rlimit limit;
        if (getrlimit(resources[k], &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
            bytes = smaller(bytes, (double)limit.rlim_cur);
    }
    return bytes;
}

bool machine_has_memory_limit(void) {
    return isfinite(memory_limit());
}

double machine_memory(void) {
    double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return smaller(physical > 0 ? physical : INFINITY, smaller(memory_limit(), cgroup_memory("")));
}

bool machine_can_hold(double bytes, const char *what, Error *error) {
    if (bytes < 1e7)
        return true;
    double available = machine_memory();
    return bytes <= available ||
           FAIL_MEMORY(error, "%s would need %.3g GB of memory, and %.3g GB is available", what,
                       bytes / 1e9, available / 1e9);
}
