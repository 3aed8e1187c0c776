#include "io/models/model_file.h"

#include "io/models/mps_keywords.h"
#include "io/models/nl_read.h"
#include "io/models/packed.h"

typedef enum { KIND_MPS, KIND_LP, KIND_MATRIX, KIND_UNKNOWN } Format;

/* By the first line that is no MPS comment. */
static Format detect_format(const Text *text, long *number) {
    Lines lines = text_lines(text);
    for (Span line; lines_next(&lines, &line);) {
        Span word = span_next_word(&line);
        *number = lines.number;
        if (word.length == 0 || word.text[0] == '*' || word.text[0] == '#')
            continue;
        if (mps_keyword(word))
            return KIND_MPS;
        if (word.text[0] == '\\' || word.text[0] == '/' || span_starts_with(word, "min") ||
            span_starts_with(word, "max") || lp_is_keyword(word))
            return KIND_LP;
        return word.text[0] == '%' || is_digit(word.text[0]) ||
                       memchr(word.text, ',', (size_t)word.length)
                   ? KIND_MATRIX
                   : KIND_UNKNOWN;
    }
    return KIND_MPS;
}

static bool read_plain(Model *model, const Text *text, Reading reading) {
    long line = 0;
    Format format = detect_format(text, &line);
    if (format == KIND_MPS)
        return mps_read(model, text, reading);
    if (format == KIND_LP)
        return lp_read(model, text, reading);
    return FAIL_AT(reading.error, text->name, line,
                   "not a model: an MPS file begins with NAME or ROWS, and an LP file with "
                   "Minimize or Maximize%s",
                   format == KIND_MATRIX ? "; for matrices see perigee nnls, lcp and ldp" : "");
}

/* The line of the first statement that only MathProg or AMPL would have, or 0. */
static long find_declaration(const Text *text) {
    Lines lines = text_lines(text);
    for (Span line; lines_next(&lines, &line);) {
        Span word = span_next_word(&line);
        if ((span_is(word, "var") || span_is(word, "param") || span_is(word, "set")) &&
            (memchr(line.text, ';', (size_t)line.length) ||
             memchr(line.text, '{', (size_t)line.length)))
            return lines.number;
    }
    return 0;
}

/* Gurobi and CPLEX announce several objectives after Minimize or Maximize. Returns that line, or 0.
 */
static long find_several_objectives(const Text *text) {
    Lines lines = text_lines(text);
    for (Span line; lines_next(&lines, &line);) {
        Span first = span_next_word(&line);
        if ((span_starts_with(first, "min") || span_starts_with(first, "max")) &&
            span_is(span_next_word(&line), "multi-objectives"))
            return lines.number;
    }
    return 0;
}

static bool read_packed(Model *model, const Text *text, Reading reading) {
    Text mps;
    bool done = packed_form_expand(text, &mps, reading.warnings, reading.error) &&
                mps_read(model, &mps, reading);
    text_free(&mps);
    return done;
}

bool model_read(Model *model, const Text *text, Reading reading) {
    *model = (Model){0};
    if (nl_form_is(text))
        return nl_read(model, text, reading);
    if (packed_form_is(text))
        return read_packed(model, text, reading);
    if (read_plain(model, text, reading))
        return true;
    long line = find_several_objectives(text);
    if (line > 0)
        return FAIL_AT(reading.error, text->name, line, "multi-objective models are not supported");
    line = find_declaration(text);
    return line > 0 && FAIL_AT(reading.error, text->name, line,
                               "the file is a MathProg or AMPL model; translate it first, as with "
                               "glpsol --math MODEL.mod --check --wlp MODEL.lp");
}

bool model_load(Model *model, const char *path, Reading reading) {
    Text text;
    *model = (Model){0};
    /* By their content these would pass for an LP with free rows, and for a list of names. */
    if (path_has_extension(path, ".mop"))
        return FAIL_AT(reading.error, path, 0,
                       "multi-objective models are not supported; to solve for the first objective "
                       "alone, rename the file to .mps");
    if (path_has_extension(path, ".smps"))
        return FAIL_AT(reading.error, path, 0, "stochastic programs (SMPS) are not supported");
    bool done = text_load(&text, path, MODEL_FORMS, reading.warnings, reading.error) &&
                model_read(model, &text, reading) &&
                (!nl_form_is(&text) || nl_take_names(model, path, reading));
    text_free(&text);
    return done;
}

bool model_path_is_known(const char *path, Error *error) {
    return strcmp(path, "-") == 0 || strncmp(path, "/dev/", 5) == 0 ||
           path_has_extension(path, ".mps") || path_has_extension(path, ".qps") ||
           path_has_extension(path, ".lp") ||
           FAIL_USAGE(error, "cannot tell a format from the name %s; end it in .mps, .qps or .lp",
                      path);
}

bool model_save(const Model *model, const char *path, Error *error) {
    Sink sink;
    bool is_open = sink_to_file(&sink, path, error);
    if (is_open)
        (path_has_extension(path, ".lp") ? lp_write : mps_write)(&sink, model);
    return sink_finish(&sink, is_open, error);
}
