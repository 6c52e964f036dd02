"""Turns the arguments of Instance, in any form, into the problem data."""
