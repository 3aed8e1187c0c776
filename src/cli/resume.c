/* A result is copied as the bytes that were written, so only a few of its fields are read: those
 * that say whose it is, and those that the table of a comparison shows. */
#include "cli/resume.h"

#include "cli/file_names.h"
#include "io/reports/formats.h"
#include "io/reports/writer.h"
#include "io/text/escape.h"
#include "io/text/number.h"
#include <sys/stat.h>

#define JSON_FRONT "{\"file\": "

/* Where a field stands: after a mark in JSON, and in a column of CSV. */
typedef struct {
    const char *mark;
    int column;
} Field;

enum { LAST_COLUMN = 1000 };

static const Field problem_field = {", \"problem\": \"", 2}, status_field = {", \"status\": \"", 3},
                   objective_field = {", \"objective\": ", 4}, seconds_field = {", \"solve\": ", 9},
                   settings_field = {", \"settings\": {", LAST_COLUMN},
                   log_variant_field = {", \"variant\": \"", 14},
                   log_requested_field = {", \"requested\": \"", 15};

/* The first of these delimiters outside quotes, or the end. */
static const char *end_of_field(const char *p, const char *end, bool is_json,
                                const char *delimiters) {
    for (bool is_quoted = false; p < end; p++) {
        if (!is_quoted && strchr(delimiters, *p))
            return p;
        if (is_json && *p == '\\')
            p++;
        else if (*p == '"')
            is_quoted = !is_quoted;
    }
    return end;
}

/* One line, which in CSV may have line breaks between quotes. */
static OldLines line_from(const char *p, const Text *text, bool is_json) {
    const char *end = text->bytes + text->size, *stop = end_of_field(p, end, is_json, "\n");
    return (OldLines){p, stop < end ? stop + 1 : end};
}

/* The file that a line is about, with its quotes and escapes. */
static Span file_of(OldLines line, bool is_json) {
    bool has_front = strncmp(line.begin, JSON_FRONT, strlen(JSON_FRONT)) == 0;
    const char *p = line.begin + (has_front ? strlen(JSON_FRONT) : 0);
    return span_between(p, end_of_field(p, line.end, is_json, ",\n"));
}

/* What follows the mark in the lines; empty if it is not there. */
static OldLines after(OldLines lines, const char *mark) {
    const char *p = memmem(lines.begin, (size_t)(lines.end - lines.begin), mark, strlen(mark));
    return (OldLines){p ? p + strlen(mark) : lines.end, lines.end};
}

/* The line from this field on. A quote in a text of JSON is escaped, so no text can hold a mark. */
static OldLines from_field(OldLines line, Field field, bool is_json) {
    if (is_json)
        return after(line, field.mark);
    for (int k = 0; k < field.column; k++) {
        const char *comma = end_of_field(line.begin, line.end, false, ",");
        if (comma == line.end)
            return field.column == LAST_COLUMN ? line : (OldLines){line.end, line.end};
        line.begin = comma + 1;
    }
    return line;
}

static Span first_word(OldLines lines) {
    const char *p = lines.begin;
    while (p < lines.end && !strchr(",\"} \r\n", *p))
        p++;
    return span_between(lines.begin, p);
}

static double number_in(OldLines line, Field field, bool is_json) {
    double number;
    return number_parse(first_word(from_field(line, field, is_json)), &number) ? number : NAN;
}

/* False if the lines have no status. A sol file is read for its status alone. */
static bool read_result(OldLines lines, ReportFormat format, OldResult *old) {
    bool is_json = format == FORMAT_JSON;
    Span word = first_word(format == FORMAT_SOL ? after(lines, "# Status = ")
                                                : from_field(lines, status_field, is_json));
    Status status = 0;
    while (status <= STATUS_CUTOFF && !span_is(word, status_name(status)))
        status++;
    *old = (OldResult){{status != STATUS_INTERRUPTED && status != STATUS_ERROR, status},
                       .result = lines};
    if (format != FORMAT_SOL) {
        old->score.seconds = number_in(lines, seconds_field, is_json);
        old->score.objective = number_in(lines, objective_field, is_json);
        old->is_of_qp = span_is(first_word(from_field(lines, problem_field, is_json)), "qp");
    }
    return status <= STATUS_CUTOFF;
}

/* The contender with these names, which are empty for the defaults; or -1. */
static int contender_named(const Contenders *contenders, Span method, Span variant) {
    for (int k = 0; k < contenders->count; k++) {
        ContenderName name = contenders->item[k].name;
        if (span_is(method.length > 0 ? method : span_of("auto"), name.method) &&
            span_is(variant.length > 0 ? variant : span_of("tuned"), variant_name(name.variant)))
            return k;
    }
    return -1;
}

/* The settings name the method that was asked for, where `method` has the choice of auto. */
static int contender_of_result(const Contenders *contenders, OldLines line, bool is_json) {
    OldLines settings = from_field(line, settings_field, is_json);
    return contender_named(contenders,
                           first_word(after(settings, is_json ? "\"method\": \"" : "method=")),
                           first_word(after(settings, is_json ? "\"variant\": \"" : "variant=")));
}

static OldResult *result_at(const Resumption *self, int model, int k) {
    return &self->results[(size_t)model * (size_t)self->options->contenders.count + (size_t)k];
}

/* The names of the models, as a line of this kind spells them. */
static bool spell_files(const Options *options, bool is_json, Names *files, Error *error) {
    for (int k = 0; k < options->file_count; k++) {
        Sink sink = sink_to_memory();
        (is_json ? json_text : csv_text)(&sink, text_name(options->files[k]));
        int place = sink.failure ? -1 : names_intern(files, (Span){sink.buffer, (int)sink.used});
        sink_discard(&sink);
        if (place < 0)
            return out_of_memory(error);
        if (place < k)
            return FAIL_USAGE(error, "%s is named twice, so --resume cannot tell its results apart",
                              options->files[k]);
    }
    return true;
}

/* The text is empty if there is no such file yet. NULL for an error. */
static const Text *load_if_there(Resumption *self, const char *pattern, int model, Error *error) {
    const char *path = file_for_model(pattern, self->options->files[model], &self->pool);
    if (!path) {
        out_of_memory(error);
        return NULL;
    }
    Text *text = &self->texts[self->text_count++];
    struct stat status;
    bool is_there = stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0;
    return !is_there || text_load(text, path, FILE_TEXT, &(Warnings){0}, error) ? text : NULL;
}

/* Where the results begin. The columns of a CSV file must be those that this run writes. */
static const char *skip_header(const Text *text, const ReportWriter *writer, Error *error) {
    if (writer->format != FORMAT_CSV)
        return text->bytes;
    Sink header = sink_to_memory();
    report_write_csv_heading(writer, &header);
    size_t size = header.used;
    bool is_same =
        header.failure
            ? out_of_memory(error)
            : strncmp(text->bytes, header.buffer, size) == 0 ||
                  FAIL_AT(error, text->name, 1,
                          "its columns are not those of this run, so it cannot be resumed");
    sink_discard(&header);
    return is_same ? text->bytes + size : NULL;
}

static bool read_sol(Resumption *self, const Text *text, int model, Error *error) {
    return read_result((OldLines){text->bytes, text->bytes + text->size}, FORMAT_SOL,
                       result_at(self, model, 0)) ||
           FAIL_AT(error, text->name, 0, "this is no result of perigee, so it cannot be resumed");
}

/* `files` is NULL for the file of one model. */
static bool read_results(Resumption *self, const Text *text, const Names *files, int model,
                         const ReportWriter *writer, Error *error) {
    bool is_json = writer->format == FORMAT_JSON;
    const char *p = skip_header(text, writer, error);
    for (long number = is_json ? 1 : 2; p && p < text->bytes + text->size; number++) {
        OldResult old;
        if (!read_result(line_from(p, text, is_json), writer->format, &old))
            return FAIL_AT(error, text->name, number,
                           "this is no result of perigee, so the file cannot be resumed");
        p = old.result.end;
        if (!old.score.has_run)
            continue;
        Span file = file_of(old.result, is_json);
        int k = contender_of_result(&self->options->contenders, old.result, is_json);
        model = files ? names_find(files, file) : model;
        if (model < 0 || k < 0 || result_at(self, model, k)->score.has_run)
            return FAIL_AT(error, text->name, number,
                           "--resume would drop this result of %.*s; name each model and method "
                           "once, and as in the earlier run",
                           QUOTED(file));
        *result_at(self, model, k) = old;
    }
    return p != NULL;
}

/* The lines about one result stand together. `files` is NULL for the file of one model. */
static void read_log(Resumption *self, const Text *text, const Names *files, int model) {
    bool is_json = path_is_json(self->options->log);
    const char *p = is_json ? text->bytes : line_from(text->bytes, text, false).end;
    while (p < text->bytes + text->size) {
        OldLines line = line_from(p, text, is_json);
        int k = contender_named(&self->options->contenders,
                                first_word(from_field(line, log_requested_field, is_json)),
                                first_word(from_field(line, log_variant_field, is_json)));
        model = files ? names_find(files, file_of(line, is_json)) : model;
        OldLines *log = model < 0 || k < 0 ? NULL : &result_at(self, model, k)->log;
        if (log)
            *log = (OldLines){log->end == p ? log->begin : p, line.end};
        p = line.end;
    }
}

/* Reads the file with this name, or with {} that of each model. `writer` is NULL for the log. */
static bool read_files(Resumption *self, const char *pattern, const ReportWriter *writer,
                       Error *error) {
    const Options *options = self->options;
    bool is_shared = !is_for_each_model(pattern),
         is_json = writer ? writer->format == FORMAT_JSON : path_is_json(pattern);
    Names names = {0};
    const Names *files = is_shared ? &names : NULL;
    bool done = !is_shared || spell_files(options, is_json, &names, error);
    for (int model = 0; done && model < (is_shared ? 1 : options->file_count); model++) {
        const Text *text = load_if_there(self, pattern, model, error);
        done = text != NULL;
        if (!text || text->size == 0)
            continue;
        if (!writer)
            read_log(self, text, files, model);
        else if (writer->format == FORMAT_SOL)
            done = read_sol(self, text, model, error);
        else
            done = read_results(self, text, files, model, writer, error);
    }
    names_free(&names);
    return done;
}

static bool can_be_resumed(const Options *options, const ReportWriter *writer) {
    if (!options->output || strcmp(options->output, "-") == 0)
        return false;
    if (writer->format == FORMAT_SOL)
        return is_for_each_model(options->output) && !writer->compares;
    return writer->format == FORMAT_JSON || (writer->format == FORMAT_CSV && writer->summary);
}

bool resumption_read(Resumption *self, Output *output, Error *error) {
    const Options *options = output->options;
    *self = (Resumption){.options = options};
    if (!options->resume)
        return true;
    if (!can_be_resumed(options, &output->writer[1]))
        return FAIL_USAGE(error,
                          "--resume needs -o with a file of JSON, a CSV file with --summary, "
                          "or for one method {}.sol");
    size_t count = (size_t)options->file_count * (size_t)options->contenders.count, kept = 0;
    self->results = NEW(&self->pool, OldResult, count);
    self->texts = NEW(&self->pool, Text, 2 * (size_t)options->file_count);
    if (self->pool.failed)
        return out_of_memory(error);
    if (!read_files(self, options->output, &output->writer[1], error))
        return false;
    for (size_t k = 0; k < count; k++)
        kept += self->results[k].score.has_run;
    if (kept > 0 && options->verbosity >= 0) {
        sink_format(&output->sink[CHANNEL_MESSAGES],
                    "perigee: keeping %zu of %zu results from the earlier run\n", kept, count);
        sink_flush(&output->sink[CHANNEL_MESSAGES]);
    }
    /* The log of one model is needed only if other contenders have yet to add to it. */
    bool needs_log =
        options->log && (!is_for_each_model(options->log) || output->writer[1].compares);
    return !needs_log || read_files(self, options->log, NULL, error);
}

bool resumption_is_finished(const Resumption *self, int model) {
    const Contenders *contenders = &self->options->contenders;
    if (!self->results)
        return false;
    ProblemClass problem = result_at(self, model, 0)->is_of_qp ? PROBLEM_QP : PROBLEM_LP;
    for (int k = 0; k < contenders->count; k++)
        if (contender_enters(contenders, k, problem) && !result_at(self, model, k)->score.has_run)
            return false;
    return true;
}

static void write_lines(Sink *sink, OldLines lines) {
    if (lines.begin)
        sink_write(sink, lines.begin, (size_t)(lines.end - lines.begin));
}

bool resumption_copy(const Resumption *self, int model, int k, Output *output) {
    const OldResult *old = self->results ? result_at(self, model, k) : NULL;
    if (!old || !old->score.has_run)
        return false;
    report_write_heading(&output->writer[1], NULL);
    write_lines(&output->sink[CHANNEL_FILE], old->result);
    write_lines(&output->sink[CHANNEL_LOG], old->log);
    /* If these are open they are about this result alone, and the earlier ones stay. */
    sink_discard(&output->basis);
    sink_discard(&output->conflict);
    output->scores.of[k] = old->score;
    output->exit_code = larger_int(output->exit_code, exit_code_of(old->score.status));
    output->has_result = true;
    return true;
}

void resumption_free(Resumption *self) {
    for (int k = 0; k < self->text_count; k++)
        text_free(&self->texts[k]);
    pool_free(&self->pool);
}
