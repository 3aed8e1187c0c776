#include "io/tables/table_rows.h"

static void count_cell(Row *row, Cell cell, int margin, double *previous) {
    Spelling number;
    CellKind kind = cell_number(cell.text, &number) ? CELL_NUMBER : cell_kind(cell.text);
    if (kind == CELL_EMPTY && row->width == 0)
        row->margin++;
    if (kind != CELL_EMPTY)
        row->width = row->cells + 1;
    if (kind == CELL_NUMBER && number.mark)
        row->mark = number.mark;
    if (kind == CELL_NUMBER && number.mark && !number.is_doubtful)
        row->sure_mark = number.mark;
    if (row->cells == margin) {
        row->first = cell;
        row->first_kind = kind;
        row->first_value = kind == CELL_NUMBER ? number.value : 0;
    } else if (row->cells > margin) {
        bool follows = kind == CELL_NUMBER && row->numbers > 0;
        row->counts_up &=
            kind == CELL_NUMBER && !number.mark && (!follows || number.value == *previous + 1);
        row->rises += follows && number.value > *previous;
        row->falls += follows && number.value < *previous;
        row->numbers += kind == CELL_NUMBER;
        row->texts += kind == CELL_TEXT;
        row->missing += kind == CELL_MISSING;
        row->dashes += span_is(cell.text, "-") || span_is(cell.text, "--");
        row->quoted += cell.quoted;
        *previous = kind == CELL_NUMBER ? number.value : *previous;
    }
    row->cells++;
}

Row row_profile(Cells *cells, int margin, int most, const Mask *mask) {
    Row row = {*cells, .counts_up = true};
    double previous = 0;
    Cell cell;
    for (int k = mask ? mask->shift : 0; row.cells < most && cells_next(cells, &cell); k++)
        if (!mask || k >= mask->count || !mask->is_hidden[k])
            count_cell(&row, cell, margin, &previous);
    return row;
}

int rows_sample(Cells cells, int margin, int most_cells, Row *row) {
    int count = 0;
    for (; count < SAMPLE_ROWS && cells_next_row(&cells); count++) {
        row[count] = row_profile(&cells, margin, most_cells, NULL);
        cells_abandon_row(&cells);
    }
    return count;
}
