#include "base/cgroup.h"

#include "base/compiler.h"
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TEXT_SIZE = 4096 };

/* The limit that one group sets, from the files in its folder. */
typedef double LimitReader(const char *folder);

static bool read_small_file(const char *folder, const char *name, char text[TEXT_SIZE]) {
    if (snprintf(text, TEXT_SIZE, "%s/%s", folder, name) >= TEXT_SIZE)
        return false;
    int fd = open(text, O_RDONLY | O_CLOEXEC);
    ssize_t size = fd < 0 ? -1 : read(fd, text, TEXT_SIZE - 1);
    if (fd >= 0)
        close(fd);
    text[size > 0 ? size : 0] = '\0';
    return size > 0;
}

/* The number at position `place`, from 0, in a file. It is 0 if absent, and for "max" and -1, which
 * both mean no limit. */
static double number_in(const char *folder, const char *name, int place) {
    char text[TEXT_SIZE], *next = text;
    long long number = 0;
    if (read_small_file(folder, name, text))
        for (int k = 0; k <= place; k++)
            number = strtoll(next, &next, 10);
    return number > 0 ? (double)number : 0;
}

/* Each tries the file of version 2, and then that of version 1. */
static double cores_in(const char *folder) {
    double quota = number_in(folder, "cpu.max", 0);
    if (quota > 0)
        return quota / number_in(folder, "cpu.max", 1);
    quota = number_in(folder, "cpu.cfs_quota_us", 0);
    return quota > 0 ? quota / number_in(folder, "cpu.cfs_period_us", 0) : INFINITY;
}

static double memory_in(const char *folder) {
    double bytes = number_in(folder, "memory.max", 0);
    if (bytes == 0)
        bytes = number_in(folder, "memory.limit_in_bytes", 0);
    return bytes > 0 ? bytes : INFINITY;
}

/* Each ancestor's limit holds too. In a container the group's own folder is the topmost. */
static double least_on_path(const char *root, const char *controller, const char *group,
                            LimitReader *read_limit) {
    char folder[TEXT_SIZE];
    int top = snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s", root, controller);
    if (top >= TEXT_SIZE || snprintf(folder + top, (size_t)(TEXT_SIZE - top), "%s", group) < 0)
        return INFINITY;
    double least = read_limit(folder);
    for (char *slash; (slash = strrchr(folder + top, '/')) != NULL;) {
        *slash = '\0';
        least = smaller(least, read_limit(folder));
    }
    return least;
}

static bool lists(const char *controllers, const char *controller) {
    char list[TEXT_SIZE], wanted[32];
    snprintf(list, sizeof list, ",%s,", controllers);
    snprintf(wanted, sizeof wanted, ",%s,", controller);
    return strstr(list, wanted) != NULL;
}

/* A line of /proc/self/cgroup is "number:controllers:group", with no controllers in version 2. */
static double least_limit(const char *root, const char *controller, LimitReader *read_limit) {
    char text[TEXT_SIZE], *rest;
    double least = INFINITY;
    if (!read_small_file(root, "proc/self/cgroup", text))
        return least;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char *controllers = strchr(line, ':'),
             *group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group)
            continue;
        *group++ = '\0';
        if (!*controllers || lists(controllers, controller))
            least = smaller(least,
                            least_on_path(root, *controllers ? controller : "", group, read_limit));
    }
    return least;
}

double cgroup_cores(const char *root) {
    return least_limit(root, "cpu", cores_in);
}

double cgroup_memory(const char *root) {
    return least_limit(root, "memory", memory_in);
}
