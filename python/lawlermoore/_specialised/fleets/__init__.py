"""Machines that differ, under every objective."""
