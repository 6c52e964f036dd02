"""Total weighted completion time."""
