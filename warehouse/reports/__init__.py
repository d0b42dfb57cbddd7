"""What people read: a plan as JSON, CSV, load sheets and a report, and the history page."""
