"""solve and its kin: options, limits, progress and the choice of method."""
