#include "support.h"

#include "io/models/model_file.h"
#include <fcntl.h>
#include <ftw.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static char folder[512];
static char *captured[2];

static void enter_folder(void) {
    snprintf(folder, sizeof folder, "%s/perigee-test-XXXXXX",
             getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void leave_folder(void) {
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

Suite *new_suite(const char *name, TCase **tests) {
    Suite *suite = suite_create(name);
    *tests = tcase_create(name);
    tcase_add_checked_fixture(*tests, enter_folder, leave_folder);
    tcase_set_timeout(*tests, 120);
    suite_add_tcase(suite, *tests);
    return suite;
}

static const char *capture(int stream, FILE *file) {
    size_t size = (size_t)lseek(fileno(file), 0, SEEK_END);
    free(captured[stream]);
    captured[stream] = calloc(size + 1, 1);
    ck_assert(pread(fileno(file), captured[stream], size, 0) == (ssize_t)size);
    fclose(file);
    return captured[stream];
}

PRINTF_LIKE(1, 0)
static Ran run_with(const char *format, va_list arguments, char *command, size_t size) {
    ck_assert((size_t)vsnprintf(command, size, format, arguments) < size);
    FILE *out = tmpfile(), *err = tmpfile();
    ck_assert(out && err);
    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    posix_spawn_file_actions_addopen(&streams, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&streams, fileno(out), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&streams, fileno(err), STDERR_FILENO);
    pid_t child;
    char *words[] = {"bash", "-c", command, NULL};
    ck_assert(posix_spawnp(&child, words[0], &streams, NULL, words, environ) == 0);
    posix_spawn_file_actions_destroy(&streams);
    int status = 0;
    ck_assert(waitpid(child, &status, 0) == child);
    Ran ran = {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), capture(0, out),
               capture(1, err)};
    ck_assert_msg(!strstr(ran.err, "Sanitizer") && !strstr(ran.err, "runtime error"),
                  "%.300s: %.1500s", command, ran.err);
    return ran;
}

Ran run(const char *format, ...) {
    char command[4096];
    va_list arguments;
    va_start(arguments, format);
    Ran ran = run_with(format, arguments, command, sizeof command);
    va_end(arguments);
    return ran;
}

const char *run_expecting(int exit_code, const char *format, ...) {
    char command[4096];
    va_list arguments;
    va_start(arguments, format);
    Ran ran = run_with(format, arguments, command, sizeof command);
    va_end(arguments);
    ck_assert_msg(ran.exit_code == exit_code, "%.600s: exit %d, not %d\n%.600s\n%.600s", command,
                  ran.exit_code, exit_code, ran.out, ran.err);
    return ran.out;
}

void write_bytes(const char *name, const void *bytes, size_t size) {
    FILE *file = fopen(name, "wb");
    ck_assert(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

void write_file(const char *name, const char *text) {
    write_bytes(name, text, strlen(text));
}

double json_value(const char *json, const char *key) {
    char pattern[64], *end = NULL;
    snprintf(pattern, sizeof pattern, "\"%s\": ", key);
    const char *found = strstr(json, pattern);
    ck_assert_msg(found, "no %s in %.600s", pattern, json);
    double value = strtod(found + strlen(pattern), &end);
    ck_assert_msg(end > found + strlen(pattern), "%s is no number in %.600s", pattern, json);
    return value;
}

int count_occurrences(const char *text, const char *part) {
    int count = 0;
    for (; (text = strstr(text, part)) != NULL; text++)
        count++;
    return count;
}

Model model_from_text(const char *text) {
    Text loaded;
    Model model = {0};
    Warnings warnings = {0};
    Error error;
    bool done =
        text_from_bytes(&loaded, "model", text, strlen(text), FILE_TEXT, &warnings, &error) &&
        model_read(&model, &loaded, (Reading){&warnings, &error});
    ck_assert_msg(done, "%s", error.text);
    text_free(&loaded);
    return model;
}

bool is_proof(const Model *model, RayKind kind, const double *ray) {
    Checker checker;
    ck_assert(checker_create(&checker, model));
    bool proved = ray_is_proof(check_ray(&checker, kind, ray));
    checker_free(&checker);
    return proved;
}
