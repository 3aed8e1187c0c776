#include "io/text/destination.h"

#include "base/compiler.h"
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40 };

static int fail_with(int number) {
    errno = number;
    return -1;
}

/* The descriptor that the path names, or -1. Opening such a name would start the file afresh. */
static int descriptor_named(const char *path) {
    static const char *const streams[] = {"/dev/stdin", "/dev/stdout", "/dev/stderr"};
    for (int fd = 0; fd < COUNT_OF(streams); fd++)
        if (strcmp(path, streams[fd]) == 0)
            return fd;
    char own[32], *end;
    snprintf(own, sizeof own, "/proc/%ld/fd/", (long)getpid());
    const char *const folders[] = {"/dev/fd/", "/proc/self/fd/", own};
    for (int k = 0; k < COUNT_OF(folders); k++) {
        size_t length = strlen(folders[k]);
        long fd = strncmp(path, folders[k], length) == 0 ? strtol(path + length, &end, 10) : -1;
        if (fd >= 0 && fd <= INT_MAX && end > path + length && !*end)
            return (int)fd;
    }
    return -1;
}

/* Only an inherited descriptor may be written to. Those that we open ourselves are marked
 * close-on-exec, which no inherited one can be. */
static int share_descriptor(int fd) {
    if (fcntl(fd, F_GETFD) != 0 || (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY)
        return fail_with(EBADF);
    return fcntl(fd, F_DUPFD_CLOEXEC, 0);
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Follows symbolic links to their end, which need not exist. */
static bool follow_links(const char *path, char end[PATH_MAX]) {
    char link[PATH_MAX];
    errno = ENAMETOOLONG;
    if (snprintf(end, PATH_MAX, "%s", path) >= PATH_MAX)
        return false;
    for (int count = 0; count < MAX_LINKS; count++) {
        ssize_t length = descriptor_named(end) < 0 ? readlink(end, link, sizeof link - 1) : -1;
        if (length <= 0)
            return true;
        link[length] = '\0';
        int folder = link[0] == '/' ? 0 : folder_length(end);
        errno = ENAMETOOLONG;
        if (folder + length >= PATH_MAX)
            return false;
        memcpy(end + folder, link, (size_t)length + 1);
    }
    errno = ELOOP;
    return false;
}

/* Only root may give a file away; anyone else can still keep a group that they belong to. */
static void inherit_access(int fd, const struct stat *old) {
    bool has_group =
        fchown(fd, old->st_uid, old->st_gid) == 0 || fchown(fd, (uid_t)-1, old->st_gid) == 0;
    mode_t as_others = (old->st_mode & 0707) | (old->st_mode & 07) << 3;
    fchmod(fd, has_group ? old->st_mode & 0777 : as_others);
}

/* Opens a file beside the target. Where the system allows, it has no name until it is complete, so
 * that even a kill leaves nothing behind. */
static int open_beside(const char *target, Replacement *replacement, Pool *pool) {
    size_t size = strlen(target) + 48;
    char *temporary = NEW(pool, char, size);
    replacement->target = pool_string(pool, target, strlen(target));
    if (pool->failed)
        return fail_with(ENOMEM);
    int folder = folder_length(target), fd = -1;
#ifdef O_TMPFILE
    snprintf(temporary, size, "%.*s.", folder, target);
    if (access("/proc/self/fd", X_OK) == 0)
        fd = open(temporary, O_WRONLY | O_CLOEXEC | O_TMPFILE, 0666);
#endif
    replacement->is_unnamed = fd >= 0;
    replacement->temporary = temporary;
    snprintf(temporary, size, "%.*s.perigee-%ld-%lx", folder, target, (long)getpid(),
             (unsigned long)(size_t)temporary);
    return fd >= 0 ? fd : open(temporary, O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
}

int destination_open(const char *path, Replacement *replacement, Pool *pool) {
    char target[PATH_MAX];
    struct stat old;
    *replacement = (Replacement){0};
    if (!follow_links(path, target))
        return -1;
    if (descriptor_named(target) >= 0)
        return share_descriptor(descriptor_named(target));
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return open(path, O_WRONLY | O_CLOEXEC);
    if (exists && access(target, W_OK) != 0)
        return -1;
    int fd = open_beside(target, replacement, pool);
    if (fd >= 0 && exists)
        inherit_access(fd, &old);
    return fd;
}

/* Without the sync, a crash soon after the rename could leave an empty file under the name. */
static bool make_durable(int fd, const Replacement *replacement) {
    char link[48];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return (fsync(fd) == 0 || errno == EINVAL) &&
           (!replacement->is_unnamed ||
            linkat(AT_FDCWD, link, AT_FDCWD, replacement->temporary, AT_SYMLINK_FOLLOW) == 0);
}

bool destination_commit(int fd, const Replacement *replacement) {
    if (!replacement->target)
        return close(fd) == 0;
    int failure = make_durable(fd, replacement) ? 0 : errno;
    if (close(fd) != 0 && !failure)
        failure = errno;
    if (!failure && rename(replacement->temporary, replacement->target) == 0)
        return true;
    failure = failure ? failure : errno;
    unlink(replacement->temporary);
    errno = failure;
    return false;
}

void destination_abandon(int fd, const Replacement *replacement) {
    close(fd);
    if (replacement->temporary)
        unlink(replacement->temporary);
}
