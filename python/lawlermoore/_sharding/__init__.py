"""Shares tests out among runners. The tests that exist decide what runs, and timings only where."""
