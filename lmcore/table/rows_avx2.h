// The row kernel of rows.h in AVX2. Only these functions are compiled for it, and they
// are called only where the processor has it.
#pragma once

#include "base/vectors.h"

// A block of 8 cells. A comparison gives all ones or all zeros in each.
template <class Cell>
struct Lanes;

template <>
struct Lanes<int32_t> {
    __m256i v;
    LM_LANES static Lanes all(uint64_t x) { return {_mm256_set1_epi32(int32_t(x))}; }
    LM_LANES static Lanes ramp(uint64_t start, uint64_t slope) {
        const __m256i lane = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
        return all(start) + Lanes{_mm256_mullo_epi32(lane, all(slope).v)};
    }
    LM_LANES static Lanes load(const int32_t *at) { return {_mm256_loadu_si256((__m256i *)at)}; }
    LM_LANES void store(int32_t *at) const { _mm256_storeu_si256((__m256i *)at, v); }
    LM_LANES Lanes reversed() const {
        return {_mm256_permutevar8x32_epi32(v, _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0))};
    }
    LM_LANES Lanes operator+(Lanes o) const { return {_mm256_add_epi32(v, o.v)}; }
    LM_LANES Lanes operator&(Lanes o) const { return {_mm256_and_si256(v, o.v)}; }
    LM_LANES Lanes operator<(Lanes o) const { return {_mm256_cmpgt_epi32(o.v, v)}; }
    LM_LANES Lanes pick(Lanes yes, Lanes no) const { return {_mm256_blendv_epi8(no.v, yes.v, v)}; }
    LM_LANES Lanes lesser(Lanes o) const { return {_mm256_min_epi32(v, o.v)}; }
    LM_LANES Lanes greater(Lanes o) const { return {_mm256_max_epi32(v, o.v)}; }
    LM_LANES Lanes greater_move(Lanes o) const { return greater(o); }
    LM_LANES int plane(int bit) const {
        return _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32(v, 31 - bit)));
    }
};

template <>
struct Lanes<int64_t> {
    __m256i a, b;
    LM_LANES static Lanes all(uint64_t x) { return {_mm256_set1_epi64x(x), _mm256_set1_epi64x(x)}; }
    LM_LANES static Lanes ramp(uint64_t start, uint64_t slope) {
        const __m256i half = _mm256_setr_epi64x(0, slope, 2 * slope, 3 * slope);
        return all(start) + Lanes{half, _mm256_add_epi64(half, all(4 * slope).a)};
    }
    LM_LANES static Lanes load(const int64_t *at) {
        return {_mm256_loadu_si256((__m256i *)at), _mm256_loadu_si256((__m256i *)(at + 4))};
    }
    LM_LANES void store(int64_t *at) const {
        _mm256_storeu_si256((__m256i *)at, a);
        _mm256_storeu_si256((__m256i *)(at + 4), b);
    }
    LM_LANES Lanes reversed() const {
        return {_mm256_permute4x64_epi64(b, 0x1B), _mm256_permute4x64_epi64(a, 0x1B)};
    }
    LM_LANES Lanes operator+(Lanes o) const {
        return {_mm256_add_epi64(a, o.a), _mm256_add_epi64(b, o.b)};
    }
    LM_LANES Lanes operator&(Lanes o) const {
        return {_mm256_and_si256(a, o.a), _mm256_and_si256(b, o.b)};
    }
    LM_LANES Lanes operator<(Lanes o) const {
        return {_mm256_cmpgt_epi64(o.a, a), _mm256_cmpgt_epi64(o.b, b)};
    }
    LM_LANES Lanes pick(Lanes yes, Lanes no) const {
        return {_mm256_blendv_epi8(no.a, yes.a, a), _mm256_blendv_epi8(no.b, yes.b, b)};
    }
    LM_LANES Lanes lesser(Lanes o) const { return (o < *this).pick(o, *this); }
    LM_LANES Lanes greater(Lanes o) const { return (*this < o).pick(o, *this); }
    // Moves are small, so the quicker 32-bit instruction serves.
    LM_LANES Lanes greater_move(Lanes o) const {
        return {_mm256_max_epi32(a, o.a), _mm256_max_epi32(b, o.b)};
    }
    LM_LANES int plane(int bit) const {
        return _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_slli_epi64(a, 63 - bit))) |
               _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_slli_epi64(b, 63 - bit))) << 4;
    }
};

// The cost of a source's move, from cell `first` on. Lanes outside the source may wrap.
template <class Cell>
LM_LANES Lanes<Cell> move_costs(const RowSource &source, int64_t first) {
    const uint64_t slope = source.slope;
    return Lanes<Cell>::ramp(uint64_t(source.cost) + uint64_t(first - source.begin) * slope, slope);
}

// Blocks that some source covers only in part.
template <class Cell, bool Bottleneck>
LM_LANES void ragged_blocks(const Row &row, int64_t first, int64_t end, Lanes<Cell> &least) {
    typedef Lanes<Cell> V;
    for (; first < end; first += 8) {
        const V position = V::ramp(first, 1);
        V best = V::all(row.ceiling), moves = V::all(0);
        for (int64_t s = 0; s < row.source_count; ++s) {
            const RowSource &source = row.sources[s];
            if (source.end <= first || source.begin >= first + 8) continue;
            const Cell *run = static_cast<const Cell *>(row.previous) + source.index;
            const V before = source.step > 0 ? V::load(run + (first - source.begin))
                                             : V::load(run - (first - source.begin) - 7).reversed();
            const V cost = move_costs<Cell>(source, first);
            const V value = Bottleneck ? before.greater(cost) : before + cost;
            const V better = (value < best) & (V::all(source.begin - 1) < position) &
                             (position < V::all(source.end));
            best = better.pick(value, best);
            moves = moves.greater_move(better & V::all(source.move));
        }
        least = least.lesser(best);
        best.store(static_cast<Cell *>(row.cells) + first);
        for (int bit = 0; bit < row.bits; ++bit)
            row.parents[first / 8 * row.bits + bit] = uint8_t(moves.plane(bit));
    }
}

// Blocks that all sources cover whole. With their number fixed, everything stays in registers.
template <class Cell, bool Bottleneck, int Count, int Bits>
LM_LANES void full_blocks(const Row &row, const RowSource *const *sources, int64_t first,
                          int64_t end, Lanes<Cell> &least) {
    typedef Lanes<Cell> V;
    const Cell *runs[Count];
    V costs[Count], rises[Count], labels[Count];
    for (int s = 0; s < Count; ++s) {
        runs[s] = static_cast<const Cell *>(row.previous) + sources[s]->index +
                  (first - sources[s]->begin);
        costs[s] = move_costs<Cell>(*sources[s], first);
        rises[s] = V::all(8 * uint64_t(sources[s]->slope));
        labels[s] = V::all(sources[s]->move);
    }
    const V ceiling = V::all(row.ceiling);
    Cell *cells = static_cast<Cell *>(row.cells) + first;
    uint8_t *parents = row.parents + first / 8 * Bits;
    for (int64_t t = 0; t < end - first; t += 8) {
        V best = ceiling, moves = V::all(0);
        for (int s = 0; s < Count; ++s) {
            const V before = V::load(runs[s] + t);
            const V value = Bottleneck ? before.greater(costs[s]) : before + costs[s];
            moves = moves.greater_move((value < best) & labels[s]);
            best = best.lesser(value);
            costs[s] = costs[s] + rises[s];
        }
        least = least.lesser(best);
        best.store(cells + t);
        for (int bit = 0; bit < Bits; ++bit) *parents++ = uint8_t(moves.plane(bit));
    }
}

template <class Cell, bool Bottleneck>
LM_AVX2 int64_t vector_row(const Row &row) {
    const RowSource *rising[4];
    int64_t count = 0, first = 0, end = row.count;
    for (int64_t s = 0; s < row.source_count; ++s) {
        const RowSource &source = row.sources[s];
        end = std::min(end, source.step > 0 ? source.end : source.begin);
        if (source.step < 0) continue;
        first = std::max(first, source.begin);
        rising[count++ % 4] = &source;
    }
    first = (first + 7) & ~7;
    end &= ~7;

    Lanes<Cell> least = Lanes<Cell>::all(row.ceiling);
    const int64_t kind = first < end && count <= 4 ? 10 * row.bits + count : 0;
    switch (kind) {
    case 12: full_blocks<Cell, Bottleneck, 2, 1>(row, rising, first, end, least); break;
    case 22: full_blocks<Cell, Bottleneck, 2, 2>(row, rising, first, end, least); break;
    case 23: full_blocks<Cell, Bottleneck, 3, 2>(row, rising, first, end, least); break;
    case 24: full_blocks<Cell, Bottleneck, 4, 2>(row, rising, first, end, least); break;
    default: first = end = 0;
    }
    ragged_blocks<Cell, Bottleneck>(row, 0, first, least);
    ragged_blocks<Cell, Bottleneck>(row, end, row.count, least);

    Cell lanes[8];
    least.store(lanes);
    for (int lane = 1; lane < 8; ++lane) lanes[0] = std::min(lanes[0], lanes[lane]);
    return lanes[0];
}
