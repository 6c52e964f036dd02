"""The parts of bench/guards.py."""
