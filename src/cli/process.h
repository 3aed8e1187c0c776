/* What both programs set up before they do anything else. */
#ifndef PERIGEE_CLI_PROCESS_H
#define PERIGEE_CLI_PROCESS_H

#include <signal.h>
#include <stdbool.h>

/* Set by Ctrl-C, SIGTERM and SIGHUP. */
extern volatile sig_atomic_t process_interrupted;
/* Set by a second such signal, which ends the process at once unless it has results. */
extern volatile sig_atomic_t process_is_hurried;
/* The program sets this once it has read its input. Until then SIGTERM and SIGHUP kill it. */
extern volatile sig_atomic_t process_is_solving;
/* The program sets this once it may hold finished results that are not yet in their files. */
extern volatile sig_atomic_t process_has_results;
/* process_interrupted, in the form of SolveOptions.is_interrupted. */
bool process_is_interrupted(void *unused);

void process_start(void);
/* Returns the exit code, unless Ctrl-C was pressed. Then the process dies of that signal, since a
 * shell stops a loop or a script only if it sees its command end so. */
int process_end(int exit_code);
/* For a worker of a batch, which is interrupted by its parent alone, and dies with it. */
void process_become_worker(void);

#define WORKER_INTERRUPT SIGUSR1

#endif
