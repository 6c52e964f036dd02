"""Text files: CSV, TSV, JSON, and lists without a header."""
