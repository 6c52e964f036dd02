"""Weight, or work, of tardy jobs."""
