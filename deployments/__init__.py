"""Schedules and ways to run the flows unattended."""
