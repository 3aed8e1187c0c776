#include "base/error.h"

#include <stdio.h>
#include <string.h>

PRINTF_LIKE(5, 0)
static void format_located(char *text, size_t size, const char *file, long line, const char *format,
                           va_list arguments) {
    int used = 0;
    if (file && line > 0)
        used = snprintf(text, size, "%.400s:%ld: ", file, line);
    else if (file)
        used = snprintf(text, size, "%.400s: ", file);
    vsnprintf(text + used, size - (size_t)used, format, arguments);
    /* Messages quote the input, whose control characters must not reach a terminal. */
    for (char *c = text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
}

void error_format(Error *error, ErrorKind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    format_located(error->text, sizeof error->text, NULL, 0, format, arguments);
    va_end(arguments);
    error->kind = kind;
    error->line = 0;
}

void error_format_at(Error *error, const char *file, long line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    format_located(error->text, sizeof error->text, file, line, format, arguments);
    va_end(arguments);
    error->kind = ERROR_INPUT;
    error->line = line;
}

bool error_locate(Error *error, const char *file, long line) {
    Error bare = *error;
    error_format_at(error, file, line, "%s", bare.text);
    error->kind = bare.kind;
    return false;
}

void warn_at(Warnings *warnings, const char *file, long line, const char *format, ...) {
    for (int k = 0; k < warnings->count; k++)
        if (warnings->kind[k].format == format) {
            warnings->kind[k].occurrences++;
            return;
        }
    if (warnings->count == WARNING_KINDS)
        return;
    int k = warnings->count++;
    warnings->kind[k].format = format;
    warnings->kind[k].occurrences = 1;
    va_list arguments;
    va_start(arguments, format);
    format_located(warnings->kind[k].text, WARNING_TEXT_SIZE, file, line, format, arguments);
    va_end(arguments);
}

void warnings_merge(Warnings *warnings, const Warnings *other, const char *place) {
    for (int from = 0; from < other->count; from++) {
        int k = 0;
        while (k < warnings->count && warnings->kind[k].format != other->kind[from].format)
            k++;
        if (k < warnings->count) {
            warnings->kind[k].occurrences += other->kind[from].occurrences;
        } else if (k < WARNING_KINDS) {
            warn_at(warnings, place, 0, "%s", other->kind[from].text);
            warnings->kind[k].format = other->kind[from].format;
            warnings->kind[k].occurrences = other->kind[from].occurrences;
        }
    }
}

void warning_text(const Warnings *warnings, int k, char text[ERROR_TEXT_SIZE]) {
    long more = warnings->kind[k].occurrences - 1;
    if (more > 0)
        snprintf(text, ERROR_TEXT_SIZE, "%s (and %ld more like it)", warnings->kind[k].text, more);
    else
        snprintf(text, ERROR_TEXT_SIZE, "%s", warnings->kind[k].text);
}
