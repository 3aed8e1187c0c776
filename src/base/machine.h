/* What the operating system tells: the time, the cores and the memory. */
#ifndef PERIGEE_BASE_MACHINE_H
#define PERIGEE_BASE_MACHINE_H

#include "base/error.h"

/* Seconds on a clock that never goes back. */
double machine_seconds(void);
/* The processor time of all the threads of this process. Unlike the other clock, it takes a system
 * call. */
double machine_cpu_seconds(void);
/* The cores that this process may run on, and that its control group gives it time for. */
int machine_cores(void);
/* Bytes that this process can hope to hold: physical memory, or less by a resource limit or a
 * control group. */
double machine_memory(void);
/* Whether a resource limit caps the addresses that may be reserved, used or not. */
bool machine_has_memory_limit(void);
/* Fails, naming `what` and both sizes, when it would take more than machine_memory(). Asking first
 * matters because the allocator promises memory that the machine does not have. */
bool machine_can_hold(double bytes, const char *what, Error *error);

#endif
