"""Schedules as frames, files and charts."""
