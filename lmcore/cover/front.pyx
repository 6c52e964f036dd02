"""A knapsack without a table: the fillings that no lighter one matches in price."""

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll

import numpy as np

cdef struct Point:
    i64 load, price
    i64 link  # the last bundle in it, or -1

cdef struct Bundle:
    i64 link  # the bundle before
    i32 kind, copies


def undominated(
    Control control,
    const i64[:] sizes,
    const i64[:] counts,
    const i64[:] prices,
    i64 capacity,
    i64 most,
):
    """Return up to `most` rows of copies, and a loss. For any filling, some row is no heavier, and
    cheaper by that loss at most. It is 0 unless there were too many. `most` is 2 or more.
    """
    cdef Block point_block = Block(control), bundle_block = Block(control)
    cdef Point* old = <Point*>point_block.reserve(4 * most, sizeof(Point))
    cdef Point* new = old + 2 * most
    cdef Bundle* bundles = NULL
    cdef i64 count = 1, linked = 0, loss = 0, kind, left, copies, step, k, link
    old[0] = Point(0, 0, -1)
    with nogil:
        for kind in range(sizes.shape[0]):
            left, copies = min(counts[kind], capacity // sizes[kind]), 1
            while left and prices[kind] > 0:  # 1, 2, 4, ... copies make up every number of them
                copies = min(copies, left)
                poll(control, 50 + 12 * count)
                count = merge_shifted(
                    old, new, count, copies * sizes[kind], copies * prices[kind], capacity
                )
                old, new, step = new, old, 0
                while count > most:
                    step = 2 * step if step else old[count - 1].price // (4 * most) + 1
                    poll(control, 3 * count)
                    count, loss = thin_out(old, count, step), loss + step
                bundles = <Bundle*>bundle_block.grow(linked + count, sizeof(Bundle))
                for k in range(count):
                    if old[k].link < -1:
                        bundles[linked] = Bundle(-3 - old[k].link, kind, copies)
                        old[k].link, linked = linked, linked + 1
                left, copies = left - copies, 2 * copies
    result = np.zeros((count, sizes.shape[0]), np.int64)
    cdef i64[:, ::1] rows = result
    with nogil:
        for k in range(count):
            link = old[k].link
            while link >= 0:
                rows[k, bundles[link].kind] += bundles[link].copies
                link = bundles[link].link
                poll(control, 4)
    return result, loss


cdef i64 merge_shifted(
    const Point* old, Point* new, i64 count, i64 load, i64 price, i64 capacity
) noexcept nogil:
    """Merge the points with and without one more bundle. Those with it get -3 - their link."""
    cdef i64 without = 1, within = 0, fitting = count, kept = 1
    cdef Point point
    while fitting and old[fitting - 1].load > capacity - load:
        fitting -= 1
    new[0] = old[0]
    while without < count or within < fitting:
        if within == fitting or (without < count and old[without].load <= old[within].load + load):
            point, without = old[without], without + 1
        else:
            point = Point(old[within].load + load, old[within].price + price, -3 - old[within].link)
            within += 1
        if point.price > new[kept - 1].price:
            kept += point.load > new[kept - 1].load
            new[kept - 1] = point
    return kept


cdef i64 thin_out(Point* points, i64 count, i64 step) noexcept nogil:
    """Drop each point that gains no more than `step` on the last one kept."""
    cdef i64 kept = 1, k
    for k in range(1, count):
        if points[k].price > points[kept - 1].price + step:
            points[kept], kept = points[k], kept + 1
    return kept
