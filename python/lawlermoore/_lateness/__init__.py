"""Maximum lateness."""
