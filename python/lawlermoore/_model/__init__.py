"""What users hold: Instance, Schedule and Result."""
