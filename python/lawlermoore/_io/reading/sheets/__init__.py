"""Workbooks: their values, and errors, stale formulas, merged cells and hidden rows."""
