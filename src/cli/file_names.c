#include "cli/file_names.h"

#include "base/compiler.h"
#include "base/names.h"

/* Only known extensions go, so that pilot.ja.mps and pilot.we.mps stay apart. */
static Span stem_of(const char *model) {
    static const char *const extensions[] = {".gz",  ".bz2", ".xz", ".zst", ".mps",
                                             ".qps", ".sif", ".lp", ".ilp", ".nl"};
    const char *slash = strrchr(model, '/');
    Span stem = span_of(slash ? slash + 1 : model);
    for (int k = 0; k < COUNT_OF(extensions); k++) {
        int length = (int)strlen(extensions[k]);
        if (stem.length > length &&
            span_is((Span){stem.text + stem.length - length, length}, extensions[k]))
            stem.length -= length;
    }
    return strcmp(model, "-") == 0 ? span_of("stdin") : stem;
}

const char *file_for_model(const char *pattern, const char *model, Pool *pool) {
    Span stem = stem_of(model);
    size_t size = strlen(pattern) + 1;
    for (const char *p = pattern; (p = strstr(p, "{}")) != NULL; p += 2)
        size += (size_t)stem.length;
    char *name = NEW(pool, char, size), *end = name;
    for (const char *p = pattern; name && *p;) {
        bool is_mark = strncmp(p, "{}", 2) == 0;
        Span piece = is_mark ? stem : (Span){p, 1};
        memcpy(end, piece.text, (size_t)piece.length);
        end += piece.length;
        p += is_mark ? 2 : 1;
    }
    return name;
}

bool models_have_own_files(const char *const *models, int count, Error *error) {
    Names stems = {0};
    bool done = true;
    for (int k = 0; done && k < count; k++) {
        int place = names_intern(&stems, stem_of(models[k]));
        if (place < 0)
            done = out_of_memory(error);
        else if (place < k)
            done = FAIL_USAGE(
                error,
                "{} stands for the same name in %.300s and %.300s; rename one, or run them apart",
                models[place], models[k]);
    }
    names_free(&stems);
    return done;
}
