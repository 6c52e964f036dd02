// What a row kernel is given. The kernels are in rows.h, which takes far longer to compile.
#pragma once

#include <cstdint>

// Cells begin..end-1 of the row may come from a run of cells in the previous layer.
struct RowSource {
    int64_t begin, end;
    int64_t index, step;  // where the run starts in that layer, and +1 or -1
    int64_t cost, slope;  // of the move into cell `begin`, and its rise from cell to cell
    int64_t move;         // recorded as the parent; sources come in rising order of it
};

// Both layers have room for whole blocks of 8 cells, and one more block at either end.
struct Row {
    void *cells;
    const void *previous;
    uint8_t *parents;  // for each block `bits` bytes: byte b holds bit b of each cell's move
    const RowSource *sources;
    int64_t source_count, count, ceiling;
    int bits;
};

// Fills the row, and returns its least cell. No cell is left above the ceiling.
typedef int64_t (*RowKernel)(const Row &);
