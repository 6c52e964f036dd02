"""The dispatch rules, against plain versions."""
