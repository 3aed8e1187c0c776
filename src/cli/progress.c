#include "cli/progress.h"

#include "base/machine.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };
#define REDRAW_SECONDS 0.1

Progress progress_start(bool wanted) {
    const char *terminal = getenv("TERM");
    double now = machine_seconds();
    return (Progress){wanted && isatty(STDERR_FILENO) &&
                          !(terminal && strcmp(terminal, "dumb") == 0),
                      false, now, now};
}

void progress_show(Progress *progress, long done, long total) {
    if (!progress->enabled)
        return;
    double now = machine_seconds();
    if (now - (progress->visible ? progress->drawn : progress->started) < REDRAW_SECONDS)
        return;
    char bar[BAR_WIDTH + 1] = {0};
    for (int k = 0; k < BAR_WIDTH; k++)
        bar[k] = k * total < done * BAR_WIDTH ? '#' : '-';
    fprintf(stderr, "\r[%s] %ld/%ld  %.0f s\033[K", bar, done, total, now - progress->started);
    progress->visible = true;
    progress->drawn = now;
}

void progress_hide(Progress *progress) {
    if (progress->visible)
        fputs("\r\033[K", stderr);
    progress->visible = false;
}
