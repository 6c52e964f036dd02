"""Any objective under any conditions: a local search, bounds and an exact search."""
