"""Column generation for the general solver: a pricing problem for each kind of data."""
