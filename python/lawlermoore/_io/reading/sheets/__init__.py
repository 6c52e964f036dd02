"""What a sheet holds beside its values: errors, stale formulas, merged cells and hidden rows."""
