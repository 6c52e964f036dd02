// The inner loop of the table: one row of cells, each the cheapest of a few shifted sources.
// Compilers do not vectorise the packing of parent bits, hence the AVX2 version. Both versions
// write the same cells and the same parents.
#pragma once

#include <algorithm>
#include <cstdint>

#include "base/vectors.h"
#include "table/row.h"

template <class Cell, bool Bottleneck>
int64_t portable_row(const Row &row) {
    Cell *cells = static_cast<Cell *>(row.cells), least = Cell(row.ceiling);
    for (int64_t first = 0; first < row.count; first += 8) {
        const int64_t last = std::min<int64_t>(first + 8, row.count);
        uint32_t moves[8] = {};
        std::fill_n(cells + first, 8, Cell(row.ceiling));
        for (int64_t s = 0; s < row.source_count; ++s) {
            const RowSource source = row.sources[s];
            const Cell *run = static_cast<const Cell *>(row.previous) + source.index;
            for (int64_t t = std::max(first, source.begin); t < std::min(last, source.end); ++t) {
                const Cell before = run[(t - source.begin) * source.step];
                const Cell cost = Cell(source.cost + (t - source.begin) * source.slope);
                const Cell value = Bottleneck ? std::max(before, cost) : before + cost;
                const uint32_t better = 0 - uint32_t(value < cells[t]);
                moves[t - first] = std::max(moves[t - first], uint32_t(source.move) & better);
                cells[t] = std::min(cells[t], value);
            }
        }
        for (int lane = 0; lane < 8; ++lane) least = std::min(least, cells[first + lane]);
        for (int bit = 0; bit < row.bits; ++bit) {
            unsigned plane = 0;
            for (int lane = 0; lane < 8; ++lane) plane |= (moves[lane] >> bit & 1) << lane;
            row.parents[first / 8 * row.bits + bit] = uint8_t(plane);
        }
    }
    return least;
}

#ifdef LM_AVX2
#include "table/rows_avx2.h"
#else
template <class Cell, bool Bottleneck>
int64_t vector_row(const Row &row) { return portable_row<Cell, Bottleneck>(row); }
#endif

template <class Cell>
RowKernel row_kernel_for(bool bottleneck, bool vectors) {
    if (vectors && lm_has_vectors())
        return bottleneck ? vector_row<Cell, true> : vector_row<Cell, false>;
    return bottleneck ? portable_row<Cell, true> : portable_row<Cell, false>;
}

inline RowKernel lm_row_kernel(int cell_size, bool bottleneck, bool vectors) {
    return cell_size == 4 ? row_kernel_for<int32_t>(bottleneck, vectors)
                          : row_kernel_for<int64_t>(bottleneck, vectors);
}
