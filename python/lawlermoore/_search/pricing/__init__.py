"""The pricing engine: an objective supplies one machine's path, and this does the rest."""
