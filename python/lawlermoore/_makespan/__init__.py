"""Makespan."""
