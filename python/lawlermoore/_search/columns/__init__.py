"""The pricing engine: an objective supplies one machine's pricing, and this does the rest."""
