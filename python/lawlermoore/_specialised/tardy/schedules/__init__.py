"""The steps that look for better schedules."""
