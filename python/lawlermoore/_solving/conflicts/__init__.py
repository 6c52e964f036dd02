"""Runs without a schedule: whether there is none, which jobs are at fault, and how to say so."""
