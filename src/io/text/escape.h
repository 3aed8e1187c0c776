/* Users' text and our numbers, written so that each stays what it is in JSON, CSV and SVG. */
#ifndef PERIGEE_IO_TEXT_ESCAPE_H
#define PERIGEE_IO_TEXT_ESCAPE_H

#include "io/text/sink.h"

/* In quotes, or null for NULL. Bytes that are not UTF-8 become U+FFFD. */
void json_text(Sink *sink, const char *text);
/* null unless it is finite. */
void json_number(Sink *sink, double value);
/* Quoted where needed, and with an apostrophe before what a spreadsheet would run as a formula. */
void csv_text(Sink *sink, const char *text);
/* Nothing unless it is finite. */
void csv_number(Sink *sink, double value);
void xml_text(Sink *sink, const char *text);
/* With control characters replaced, for a terminal or a line-based file. */
void plain_text(Sink *sink, const char *text);
/* As plain_text, but a control character is ~ and two hex digits, which portable_find undoes. */
void recoverable_text(Sink *sink, const char *text);

#endif
