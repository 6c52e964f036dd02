"""Files and frames to listings, and listings to jobs."""
