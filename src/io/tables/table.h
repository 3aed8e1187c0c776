/* Matrices with labels, from plain tables, workbooks, NumPy arrays and Matrix Market files.
 * docs/tables.md has the rules. */
#ifndef PERIGEE_IO_TABLES_TABLE_H
#define PERIGEE_IO_TABLES_TABLE_H

#include "base/names.h"
#include "io/tables/npy.h"
#include "io/text/sink.h"
#include "io/text/text.h"
#include "linalg/matrix.h"

typedef enum { UNDECLARED, DECLARED_YES, DECLARED_NO } Declaration;

/* What the user says about a table. A zero leaves it to be detected. */
typedef struct {
    Declaration header, labels, transpose;
    char delimiter; /* ' ' stands for runs of blanks */
    char decimal;
    char thousands; /* a point, a comma, a blank or NO_MARK */
    Gaps gaps;
    bool may_be_image;
    int skip; /* lines at the top */
    Span sheet;
    /* Headings, separated by commas. They are for whichever tables have them. */
    const char *axis, *columns, *drop;
} TableOptions;

enum { NO_MARK = '-', MOST_TEXT_COLUMNS = 4 };

/* A column of text beside the labels, by which rows may be matched too. */
typedef struct {
    int heading; /* its place in left_out */
    Names cells;
} TextColumn;

typedef struct {
    Pool pool;
    const char *file;
    Matrix matrix;
    NpyArray image; /* of rank 0 unless the table is one; `matrix` is then its first pixel */
    Names row_names, col_names;    /* each empty, or complete */
    const char *corner;            /* the heading of the labels, or NULL */
    Declaration labels, transpose; /* as the user said, so that no other file may change them */
    bool is_transposed;            /* so the file's headings are now the names of the rows */
    Names left_out;                /* the headings of the columns that are not in the matrix */
    int remarks;                   /* how many of those, at the front, had no numbers */
    TextColumn text_column[MOST_TEXT_COLUMNS];
    int text_columns;
    bool has_doubtful_axis;  /* the labels were numbers that could also be data */
    const char *units_label; /* the first cell of a row that was passed over as one of units */
    long first_line;         /* of the numbers */
    char form[320];          /* how the file was read */
} Table;

void table_free(Table *table);
/* Adds to `form`. */
void table_note(Table *table, const char *format, ...) PRINTF_LIKE(2, 3);
/* "FILE: 198 x 4, comma-separated, ..." */
void table_describe(const Table *table, char *text, size_t size);

/* These return false when memory runs out. */
bool table_transpose(Table *table);
/* Keeps the rows in `order`, in that order; or if it is NULL, the first `count`. */
bool table_select_rows(Table *table, const int *order, int count);
/* Removes column j, and adds its heading to left_out. */
bool table_remove_column(Table *table, int j);
/* The numbers of a column of a dense table, as text. */
bool table_spell_column(const Table *table, int j, Names *cells);
/* Takes the cells over, and leaves them empty. */
bool table_set_labels(Table *table, Names *cells, const char *heading);

/* Whether a list of headings, which may be NULL, has this one in either case. */
bool heading_is_listed(const char *list, Span heading);

/* Numbers alone, without header or labels. */
void table_write(Sink *sink, const Matrix *matrix, char delimiter);

#endif
