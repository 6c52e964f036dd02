"""The local search, which finds schedules and proves nothing."""
