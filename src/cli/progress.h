/* A progress bar on standard error, only on a terminal, and only once a run has proved slow. */
#ifndef PERIGEE_CLI_PROGRESS_H
#define PERIGEE_CLI_PROGRESS_H

#include <stdbool.h>

typedef struct {
    bool enabled, visible;
    double started, drawn;
} Progress;

Progress progress_start(bool wanted);
void progress_show(Progress *progress, long done, long total);
/* Call before anything else is written to the terminal. */
void progress_hide(Progress *progress);

#endif
