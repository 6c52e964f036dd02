"""Prices on the jobs, and the bounds that they prove."""

include "prices/basis.pyx"
include "prices/path.pyx"
include "prices/market.pyx"
include "prices/master.pyx"
include "prices/due_prices.pyx"
include "prices/ordered_table.pyx"
include "prices/ordered.pyx"
