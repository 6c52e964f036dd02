"""The tables of a plant beside its orders, and the instance that they make together."""
