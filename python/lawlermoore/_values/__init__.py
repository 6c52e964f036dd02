"""Turns what users have into the exact integer columns of an Instance."""
