"""Prices on the jobs, and the bounds that they prove."""

include "prices/due_prices.pyx"
