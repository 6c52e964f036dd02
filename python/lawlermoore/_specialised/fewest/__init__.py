"""The fewest machines on which every job is on time."""
