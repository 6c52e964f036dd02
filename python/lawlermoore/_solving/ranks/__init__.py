"""Solving rank by rank, and planning again from an earlier schedule."""
