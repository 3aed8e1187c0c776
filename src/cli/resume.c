/* A result is copied as the bytes that were written, so only its file and its status are read. Both
 * stand in fixed places near the front of a line of JSON or of the CSV summary. */
#include "cli/resume.h"

#include "cli/file_names.h"
#include "io/reports/formats.h"
#include "io/text/escape.h"
#include <sys/stat.h>

#define JSON_FRONT "{\"file\": "
#define JSON_STATUS ", \"status\": \""
#define SOL_STATUS "# Status = "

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

/* False if the lines have no status. */
static bool read_status(OldLines lines, ReportFormat format, OldResult *result) {
    enum { CSV_STATUS_FIELD = 3 };
    const char *p = lines.begin, *mark = format == FORMAT_JSON ? JSON_STATUS : SOL_STATUS;
    for (int k = 0; format == FORMAT_CSV && k < CSV_STATUS_FIELD && p < lines.end; k++)
        p = end_of_field(p, lines.end, false, ",") + 1;
    if (format != FORMAT_CSV &&
        (p = memmem(p, (size_t)(lines.end - p), mark, strlen(mark))) != NULL)
        p += strlen(mark);
    for (Status status = 0; p && p < lines.end && status <= STATUS_CUTOFF; status++) {
        if (!span_is((Span){p, (int)strcspn(p, ",\"\r\n")}, status_name(status)))
            continue;
        result->is_finished = status != STATUS_INTERRUPTED && status != STATUS_ERROR;
        result->exit_code = exit_code_of(status);
        return true;
    }
    return false;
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

/* Leaves the text empty if there is no such file yet. */
static bool load_if_there(Text *text, const char *path, Error *error) {
    struct stat status;
    return stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0 ||
           text_load(text, path, FILE_TEXT, &(Warnings){0}, error);
}

/* Where the results begin. The columns of a CSV file must be those that this run writes. */
static const char *skip_header(const Text *text, const ReportWriter *writer, Error *error) {
    if (writer->format != FORMAT_CSV)
        return text->bytes;
    Sink header = sink_to_memory();
    report_write_csv_header(writer, &header);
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

static bool read_own_file(OldResult *result, const char *path, const ReportWriter *writer,
                          Error *error) {
    Text text = {0};
    bool done = load_if_there(&text, path, error);
    if (done && text.size > 0) {
        OldLines lines = {skip_header(&text, writer, error), text.bytes + text.size};
        done = lines.begin &&
               (read_status(lines, writer->format, result) ||
                FAIL_AT(error, path, 0, "this is no result of perigee, so it cannot be resumed"));
    }
    text_free(&text);
    return done;
}

static bool read_shared_file(Resumption *self, const Names *files, const ReportWriter *writer,
                             Error *error) {
    const Text *text = &self->results;
    bool is_json = writer->format == FORMAT_JSON;
    const char *p = skip_header(text, writer, error);
    for (long number = is_json ? 1 : 2; p && p < text->bytes + text->size; number++) {
        OldResult old = {.result = line_from(p, text, is_json)};
        Span file = file_of(old.result, is_json);
        int model = names_find(files, file);
        if (!read_status(old.result, writer->format, &old))
            return FAIL_AT(error, text->name, number,
                           "this is no result of perigee, so the file cannot be resumed");
        if (old.is_finished && (model < 0 || self->model[model].is_finished))
            return FAIL_AT(error, text->name, number,
                           "--resume would drop this result of %.*s; name each model once, and as "
                           "in the earlier run",
                           QUOTED(file));
        if (old.is_finished)
            self->model[model] = old;
        p = old.result.end;
    }
    return p != NULL;
}

/* The lines about one model stand together. */
static void read_log(Resumption *self, const Names *files, bool is_json) {
    const Text *text = &self->log;
    for (const char *p = text->bytes; p < text->bytes + text->size;) {
        OldLines line = line_from(p, text, is_json);
        int model = is_json || p > text->bytes ? names_find(files, file_of(line, is_json)) : -1;
        OldLines *log = model < 0 ? NULL : &self->model[model].log;
        if (log)
            *log = (OldLines){log->end == p ? log->begin : p, line.end};
        p = line.end;
    }
}

static bool read_results(Resumption *self, const Options *options, const ReportWriter *writer,
                         Error *error) {
    bool done = true;
    if (is_for_each_model(options->output)) {
        for (int k = 0; done && k < options->file_count; k++) {
            const char *path = file_for_model(options->output, options->files[k], &self->pool);
            done =
                path ? read_own_file(&self->model[k], path, writer, error) : out_of_memory(error);
        }
        return done;
    }
    Names files = {0};
    done = spell_files(options, writer->format == FORMAT_JSON, &files, error) &&
           load_if_there(&self->results, options->output, error) &&
           (self->results.size == 0 || read_shared_file(self, &files, writer, error));
    names_free(&files);
    return done;
}

static bool can_be_resumed(const Options *options, const ReportWriter *writer) {
    if (!options->output || strcmp(options->output, "-") == 0)
        return false;
    if (writer->format == FORMAT_SOL)
        return is_for_each_model(options->output);
    return writer->format == FORMAT_JSON || (writer->format == FORMAT_CSV && writer->summary);
}

bool resumption_read(Resumption *self, Output *output, Error *error) {
    const Options *options = output->options;
    *self = (Resumption){0};
    if (!(self->model = NEW(&self->pool, OldResult, options->file_count)))
        return out_of_memory(error);
    if (!options->resume)
        return true;
    if (!can_be_resumed(options, &output->writer[1]))
        return FAIL_USAGE(
            error, "--resume needs -o with a file of JSON, a CSV file with --summary, or {}.sol");
    if (!read_results(self, options, &output->writer[1], error))
        return false;
    int kept = 0;
    for (int k = 0; k < options->file_count; k++)
        kept += self->model[k].is_finished;
    if (kept > 0 && options->verbosity >= 0) {
        sink_format(&output->sink[CHANNEL_MESSAGES],
                    "perigee: keeping %d of %d results from the earlier run\n", kept,
                    options->file_count);
        sink_flush(&output->sink[CHANNEL_MESSAGES]);
    }
    if (!options->log || is_for_each_model(options->log))
        return true;
    Names files = {0};
    bool done = spell_files(options, path_is_json(options->log), &files, error) &&
                load_if_there(&self->log, options->log, error);
    if (done && self->log.size > 0)
        read_log(self, &files, path_is_json(options->log));
    names_free(&files);
    return done;
}

static void write_lines(Sink *sink, OldLines lines) {
    if (lines.begin)
        sink_write(sink, lines.begin, (size_t)(lines.end - lines.begin));
}

void resumption_write(const Resumption *self, int model, Output *output) {
    const OldResult *old = &self->model[model];
    if (model == 0 && old->result.begin && output->writer[1].format == FORMAT_CSV)
        report_write_csv_header(&output->writer[1], &output->sink[CHANNEL_FILE]);
    write_lines(&output->sink[CHANNEL_FILE], old->result);
    write_lines(&output->sink[CHANNEL_LOG], old->log);
    /* If these are open they are about this model alone, and the earlier ones stay. */
    sink_discard(&output->plot);
    sink_discard(&output->basis);
    sink_discard(&output->conflict);
    output->exit_code = larger_int(output->exit_code, old->exit_code);
    output->has_result = true;
}

void resumption_free(Resumption *self) {
    text_free(&self->results);
    text_free(&self->log);
    pool_free(&self->pool);
}
