#include "io/tables/xlsx.h"

#include "base/limits.h"
#include "base/names.h"
#include "io/tables/cell_number.h"
#include "io/tables/xlsx_cells.h"
#include "io/text/number.h"
#include "io/text/sink.h"
#include "io/text/zip.h"
#include <expat.h>
#include <stdio.h>
#include <stdlib.h>

/* MOST_ROWS and MOST_COLUMNS are Excel's own limits. */
enum { MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14, DEEPEST = 64, PATH_SIZE = 512 };
/* A sheet with fewer numbers than this is taken for notes. */
enum { FEWEST_NUMBERS = 2 };

typedef struct Workbook Workbook;
typedef void Opening(Workbook *book, const char *element, const char **attributes);
typedef void Closing(Workbook *book, const char *element);

struct Workbook {
    const Text *archive;
    Error *error;
    bool failed;
    XML_Parser parser;
    const char *part;
    Opening *open;
    Closing *close;
    int depth;

    char book_path[PATH_SIZE], sheet_path[PATH_SIZE], strings_path[PATH_SIZE],
        styles_path[PATH_SIZE];
    Names sheets, sheet_ids, sheet_states;
    int visible, chosen;
    Names strings;
    bool is_from_1904, is_uncalculated; /* is_uncalculated: formulas are computed on opening */

    Names format_ids, format_codes;
    Sink styles; /* a byte for each style of a cell: whether it shows a date */
    bool is_in_cell_styles;

    Sink characters; /* of the string or the cell that is open */
    bool is_gathering, is_phonetic, has_formula, is_date, is_empty_row;
    char type; /* the first letter of a cell's, or S for the text of a formula */
    long row, lines, numbers;
    long zero_formula_row; /* the first with a formula whose stored value is 0; or 0 */
    bool has_other_formula;
    int column, tabs, widest;
    Sink text;
};

static void give_up(Workbook *book) {
    book->failed = true;
    XML_StopParser(book->parser, XML_FALSE);
}

#define REFUSE(book, ...)                                                                          \
    (error_format_at((book)->error, (book)->archive->name, (book)->row, __VA_ARGS__), give_up(book))
#define NO_MEMORY(book)                                                                            \
    (out_of_memory_at((book)->error, (book)->archive->name, (book)->row), give_up(book))

/* Some programs put a prefix before every name. */
static const char *local_name(const char *name) {
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

static const char *attribute(const char **attributes, const char *name) {
    for (; attributes[0]; attributes += 2)
        if (strcmp(local_name(attributes[0]), name) == 0)
            return attributes[1];
    return "";
}

static void XMLCALL on_opening(void *owner, const char *element, const char **attributes) {
    Workbook *book = owner;
    if (book->failed)
        return;
    if (++book->depth > DEEPEST)
        REFUSE(book, "its part %.200s is nested more than the limit of %d deep", book->part,
               DEEPEST);
    else
        book->open(book, local_name(element), attributes);
}

static void XMLCALL on_closing(void *owner, const char *element) {
    Workbook *book = owner;
    book->depth--;
    book->is_gathering = false;
    if (book->close && !book->failed)
        book->close(book, local_name(element));
}

static void XMLCALL on_characters(void *owner, const char *text, int length) {
    Workbook *book = owner;
    if (book->is_gathering && !book->failed)
        sink_write(&book->characters, text, (size_t)length);
    if (book->characters.used > MAX_LINE_BYTES && !book->failed)
        REFUSE(book, "a cell is longer than the limit of 256 MiB");
}

/* A DOCTYPE could define entities that expand without end, and no spreadsheet writes one. */
static void XMLCALL on_doctype(void *owner, const char *name, const char *system,
                               const char *public, int has_subset) {
    (void)name, (void)system, (void)public, (void)has_subset;
    Workbook *book = owner;
    REFUSE(book, "its part %.200s has a document type declaration, which is not read", book->part);
}

static bool feed_parser(void *owner, const char *bytes, size_t size, bool is_last) {
    Workbook *book = owner;
    if (XML_Parse(book->parser, bytes, (int)size, is_last) == XML_STATUS_OK || book->failed)
        return !book->failed;
    return FAIL_AT(book->error, book->archive->name, 0, "its part %.200s is not sound XML: %s",
                   book->part, XML_ErrorString(XML_GetErrorCode(book->parser)));
}

static bool parse_part(Workbook *book, const char *part, Opening *open, Closing *close) {
    if (!(book->parser = XML_ParserCreate(NULL)))
        return out_of_memory_at(book->error, book->archive->name, 0);
    book->part = part;
    book->open = open;
    book->close = close;
    XML_SetUserData(book->parser, book);
    XML_SetElementHandler(book->parser, on_opening, on_closing);
    XML_SetCharacterDataHandler(book->parser, on_characters);
    XML_SetStartDoctypeDeclHandler(book->parser, on_doctype);
    bool done = zip_read(book->archive, part, feed_parser, book, book->error);
    XML_ParserFree(book->parser);
    return done;
}

static void keep(Workbook *book, Names *names, Span name) {
    if (names->count >= MAX_DIMENSION || !names_append(names, name))
        NO_MEMORY(book);
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Removes each "./", and each "../" with the folder before it. */
static void resolve_dots(char *path) {
    char *end = path;
    for (const char *part = path; *part;) {
        size_t length = strcspn(part, "/");
        length += part[length] == '/';
        if (strncmp(part, "../", 3) == 0) {
            end -= end > path;
            while (end > path && end[-1] != '/')
                end--;
        } else if (strncmp(part, "./", 2) != 0) {
            memmove(end, part, length);
            end += length;
        }
        part += length;
    }
    *end = '\0';
}

/* A target is relative to the workbook's folder, unless it begins with a slash. */
static void open_relation(Workbook *book, const char *element, const char **attributes) {
    if (strcmp(element, "Relationship") != 0)
        return;
    const char *target = attribute(attributes, "Target"), *type = attribute(attributes, "Type");
    type += folder_length(type);
    char *path = NULL;
    if (!book->sheets.count)
        path = (strcmp(type, "officeDocument") == 0 ? book->book_path : NULL);
    else if (strcmp(type, "sharedStrings") == 0)
        path = book->strings_path;
    else if (strcmp(type, "styles") == 0)
        path = book->styles_path;
    else if (strcmp(attribute(attributes, "Id"), names_get(&book->sheet_ids, book->chosen)) == 0)
        path = book->sheet_path;
    char whole[PATH_SIZE];
    snprintf(whole, sizeof whole, "%.*s%s",
             target[0] == '/' || !book->sheets.count ? 0 : folder_length(book->book_path),
             book->book_path, target + (target[0] == '/'));
    for (char *p = whole; (p = strchr(p, '\\')) != NULL;)
        *p = '/';
    resolve_dots(whole);
    if (path)
        memcpy(path, whole, sizeof whole);
}

static bool is_set(const char **attributes, const char *name) {
    const char *value = attribute(attributes, name);
    return strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
}

static void open_in_book(Workbook *book, const char *element, const char **attributes) {
    book->is_from_1904 |= strcmp(element, "workbookPr") == 0 && is_set(attributes, "date1904");
    book->is_uncalculated |= strcmp(element, "calcPr") == 0 && is_set(attributes, "fullCalcOnLoad");
    if (strcmp(element, "sheet") != 0)
        return;
    bool is_hidden = strstr(attribute(attributes, "state"), "idden");
    book->visible += !is_hidden;
    keep(book, &book->sheet_states, span_of(is_hidden ? "hidden" : ""));
    keep(book, &book->sheets, span_of(attribute(attributes, "name")));
    keep(book, &book->sheet_ids, span_of(attribute(attributes, "id")));
}

/* Only its format tells a date from a number. */
static void open_in_styles(Workbook *book, const char *element, const char **attributes) {
    const char *id = attribute(attributes, "numFmtId");
    book->is_in_cell_styles |= strcmp(element, "cellXfs") == 0;
    if (strcmp(element, "numFmt") == 0 && names_find(&book->format_ids, span_of(id)) < 0) {
        keep(book, &book->format_ids, span_of(id));
        keep(book, &book->format_codes, span_of(attribute(attributes, "formatCode")));
    }
    if (strcmp(element, "xf") != 0 || !book->is_in_cell_styles)
        return;
    int own = names_find(&book->format_ids, span_of(id));
    const char *code = own >= 0 ? names_get(&book->format_codes, own) : NULL;
    sink_char(&book->styles, (char)xlsx_format_is_date(strtol(id, NULL, 10), code));
    if (book->styles.failure)
        NO_MEMORY(book);
}

static void close_in_styles(Workbook *book, const char *element) {
    book->is_in_cell_styles &= strcmp(element, "cellXfs") != 0;
}

/* The text of a string may come in runs, and with a phonetic reading (rPh) that is not part of
 * it. */
static void open_in_string(Workbook *book, const char *element, const char **attributes) {
    (void)attributes;
    book->is_phonetic |= strcmp(element, "rPh") == 0;
    book->is_gathering =
        !book->is_phonetic && (strcmp(element, "t") == 0 || strcmp(element, "v") == 0);
}

static Span take_characters(Workbook *book) {
    Span text = span_of("");
    if (book->characters.used > 0)
        text = span_trimmed(
            (Span){book->characters.buffer,
                   xlsx_unescape(book->characters.buffer, (int)book->characters.used)});
    book->characters.used = 0;
    if (book->characters.failure)
        NO_MEMORY(book);
    return text;
}

static void close_in_strings(Workbook *book, const char *element) {
    book->is_phonetic &= strcmp(element, "rPh") != 0;
    if (strcmp(element, "si") == 0)
        keep(book, &book->strings, take_characters(book));
}

static void open_row(Workbook *book, const char *number) {
    long row = number[0] ? strtol(number, NULL, 10) : book->row + 1;
    if (row <= book->row || row > MOST_ROWS)
        REFUSE(book, "the rows of the sheet are out of order, or beyond the limit of %d",
               MOST_ROWS);
    book->row = row;
    book->column = -1;
    book->tabs = 0;
    book->is_empty_row = true;
}

static void open_cell(Workbook *book, const char **attributes) {
    const char *place = attribute(attributes, "r"), *type = attribute(attributes, "t");
    int column = place[0] ? 0 : book->column + 2;
    for (; *place >= 'A' && *place <= 'Z' && column <= MOST_COLUMNS; place++)
        column = 26 * column + *place - 'A' + 1;
    if (book->row == 0 || column - 1 <= book->column || column > MOST_COLUMNS)
        REFUSE(book, "the cells of the row are out of order, or beyond the limit of %d",
               MOST_COLUMNS);
    book->column = column - 1;
    book->type = (char)(type[0] ? type[0] : 'n');
    if (strcmp(type, "str") == 0) /* a formula's text, and not a shared one */
        book->type = 'S';
    size_t style = strtoul(attribute(attributes, "s"), NULL, 10);
    book->is_date = style < book->styles.used && book->styles.buffer[style];
    book->has_formula = false;
    book->characters.used = 0;
}

static void open_in_sheet(Workbook *book, const char *element, const char **attributes) {
    if (strcmp(element, "row") == 0)
        open_row(book, attribute(attributes, "r"));
    else if (strcmp(element, "c") == 0)
        open_cell(book, attributes);
    else if (strcmp(element, "f") == 0)
        book->has_formula = true;
    else
        open_in_string(book, element, attributes);
}

static void pad_to(Workbook *book, int column) {
    for (; book->lines < book->row - 1; book->lines++)
        sink_char(&book->text, '\n');
    for (; book->tabs < column; book->tabs++)
        sink_char(&book->text, '\t');
}

static void write_quoted(Sink *sink, Span text) {
    sink_char(sink, '"');
    for (int k = 0; k < text.length; k++) {
        if (text.text[k] == '"')
            sink_char(sink, '"');
        sink_char(sink, (char)(is_blank(text.text[k]) ? ' ' : text.text[k]));
    }
    sink_char(sink, '"');
}

/* A shared string may be used any number of times, so the text has its own limit. */
static void check_growth(Workbook *book) {
    if (book->text.failure)
        NO_MEMORY(book);
    else if (expands_too_much((double)book->archive->size, (double)book->text.used))
        REFUSE(book, "the sheet expands more than the limit of %d times, or beyond 16 GiB",
               MAX_EXPANSION_RATIO);
}

static void close_cell(Workbook *book) {
    Span value = take_characters(book);
    double number = -1;
    bool is_number = number_parse(value, &number);
    if (value.length == 0 && book->has_formula && book->type == 'n')
        REFUSE(book,
               "the formula in column %d has no stored value; open the workbook in a "
               "spreadsheet and save it",
               book->column + 1);
    else if (value.length > 0 && book->type == 's' &&
             !(number >= 0 && number < book->strings.count))
        REFUSE(book, "column %d refers to a text that the workbook does not have",
               book->column + 1);
    if (value.length == 0 || book->failed)
        return;
    pad_to(book, book->column);
    book->is_empty_row = false;
    book->widest = larger_int(book->widest, book->column);
    if (book->type == 's')
        value = names_span(&book->strings, (int)number);
    if (book->has_formula && number == 0 && book->type == 'n' && book->zero_formula_row == 0)
        book->zero_formula_row = book->row;
    book->has_other_formula |= book->has_formula && number != 0;
    char date[DATE_SIZE];
    if (book->type == 'n' && is_number && book->is_date) {
        Span spelt = xlsx_spell_date(number, book->is_from_1904, date);
        is_number = spelt.length == 0;
        value = is_number ? value : spelt;
    }
    book->numbers += book->numbers < FEWEST_NUMBERS && cell_kind(value) == CELL_NUMBER;
    if (book->type == 'b')
        sink_text(&book->text, number != 0 ? "TRUE" : "FALSE");
    else if (book->type == 'n' && is_number)
        sink_span(&book->text, value);
    else
        write_quoted(&book->text, value);
    check_growth(book);
}

/* Rows are made as wide as the widest before them, as they are when a sheet is saved as text. */
static void close_in_sheet(Workbook *book, const char *element) {
    book->is_phonetic &= strcmp(element, "rPh") != 0;
    if (strcmp(element, "c") == 0)
        close_cell(book);
    if (strcmp(element, "row") == 0 && !book->is_empty_row) {
        pad_to(book, book->widest);
        check_growth(book);
    }
}

static void list_sheets(const Workbook *book, char *list, size_t size) {
    list[0] = '\0';
    for (int k = 0; k < book->sheets.count && strlen(list) + 1 < size; k++)
        snprintf(list + strlen(list), size - strlen(list), "%s'%s'", k ? ", " : "",
                 names_get(&book->sheets, k));
}

/* By its name, or else by its number; -1 if there is none. */
static int find_sheet(const Workbook *book, Span wanted) {
    double number;
    for (int k = 0; k < book->sheets.count; k++)
        if (span_is(wanted, names_get(&book->sheets, k)))
            return k;
    bool is_number = number_parse(wanted, &number) && number == rint(number);
    return is_number && number >= 1 && number <= book->sheets.count ? (int)number - 1 : -1;
}

static bool read_sheet(Workbook *book, int sheet) {
    char relations[PATH_SIZE + 16];
    int folder = folder_length(book->book_path);
    snprintf(relations, sizeof relations, "%.*s_rels/%s.rels", folder, book->book_path,
             book->book_path + folder);
    book->chosen = sheet;
    book->row = book->lines = book->numbers = book->zero_formula_row = book->widest = 0;
    book->has_other_formula = false;
    book->text.used = 0;
    book->sheet_path[0] = '\0';
    return parse_part(book, relations, open_relation, NULL) &&
           (!book->strings_path[0] || book->strings.count > 0 ||
            parse_part(book, book->strings_path, open_in_string, close_in_strings)) &&
           (!zip_has(book->archive, book->styles_path) || book->styles.used > 0 ||
            parse_part(book, book->styles_path, open_in_styles, close_in_styles)) &&
           parse_part(book, book->sheet_path, open_in_sheet, close_in_sheet);
}

/* Reads the sheet that is wanted, or else the first that is visible and has numbers. */
static bool choose_sheet(Workbook *book, Span wanted, Warnings *warnings) {
    enum { MOST_TRIED = 8 };
    const char *file = book->archive->name;
    char list[300];
    list_sheets(book, list, sizeof list);
    int sheet = wanted.length > 0 ? find_sheet(book, wanted) : -1;
    if (sheet >= 0)
        return read_sheet(book, sheet);
    if (wanted.length > 0 || book->visible == 0)
        return FAIL_AT(book->error, file, 0, "it has no sheet '%.*s'; its sheets are %s",
                       QUOTED(wanted), list[0] ? list : "none");
    for (int k = 0, tried = 0;
         k < book->sheets.count && tried < MOST_TRIED && book->numbers < FEWEST_NUMBERS; k++) {
        if (names_span(&book->sheet_states, k).length > 0)
            continue;
        tried++;
        if (!read_sheet(book, k))
            return false;
    }
    if (book->visible > 1)
        warn_at(warnings, file, 0, "of its sheets %s, '%.80s' is read; --sheet chooses another",
                list, names_get(&book->sheets, book->chosen));
    return true;
}

static bool refuse_archive(const Workbook *book) {
    const Text *archive = book->archive;
    const char *why = "the file is a zip archive that is no workbook, or is cut short; unpack it, "
                      "or save the sheet as CSV";
    if (zip_has(archive, "content.xml"))
        why = "the file is an OpenDocument spreadsheet; save it as .xlsx, or the sheet as CSV";
    else if (zip_has(archive, "xl/workbook.bin"))
        why = "the file is a binary workbook; save it as .xlsx, or the sheet as CSV";
    return FAIL_AT(book->error, archive->name, 0, "%s", why);
}

/* A library that writes a formula without computing it stores 0, and asks the spreadsheet to
 * compute it on opening. If other formulas have nonzero values stored, a 0 may be true, and earns
 * only a warning. */
static bool trust_formulas(const Workbook *book, Warnings *warnings) {
    const char *advice = "open the workbook in a spreadsheet, recalculate it and save it";
    if (!book->is_uncalculated || book->zero_formula_row == 0)
        return true;
    if (!book->has_other_formula)
        return FAIL_AT(book->error, book->archive->name, book->zero_formula_row,
                       "its formulas were never calculated, and are all stored as 0; %s", advice);
    warn_at(warnings, book->archive->name, book->zero_formula_row,
            "a formula is stored as 0, and may never have been calculated; if so, %s", advice);
    return true;
}

static bool read_workbook(Workbook *book, Span wanted, Warnings *warnings) {
    if (!zip_has(book->archive, "_rels/.rels") || zip_has(book->archive, "xl/workbook.bin"))
        return refuse_archive(book);
    return parse_part(book, "_rels/.rels", open_relation, NULL) &&
           parse_part(book, book->book_path, open_in_book, NULL) &&
           choose_sheet(book, wanted, warnings) && trust_formulas(book, warnings);
}

bool xlsx_read(const Text *archive, Span wanted, Text *sheet, char name[SHEET_NAME_SIZE],
               Warnings *warnings, Error *error) {
    Workbook book = {archive, error, .styles = sink_to_memory(), .characters = sink_to_memory(),
                     .text = sink_to_memory()};
    *sheet = (Text){0};
    bool done = read_workbook(&book, wanted, warnings);
    if (done)
        snprintf(name, SHEET_NAME_SIZE, "%s", names_get(&book.sheets, book.chosen));
    done = done && (book.text.used > 0 ||
                    FAIL_AT(error, archive->name, 0,
                            "the sheet '%s' is empty; --sheet chooses another", name));
    done = done && text_from_bytes(sheet, archive->name, book.text.buffer, book.text.used,
                                   FILE_TEXT, warnings, error);
    sink_discard(&book.text);
    sink_discard(&book.characters);
    sink_discard(&book.styles);
    names_free(&book.format_ids);
    names_free(&book.format_codes);
    names_free(&book.strings);
    names_free(&book.sheets);
    names_free(&book.sheet_ids);
    names_free(&book.sheet_states);
    return done;
}
