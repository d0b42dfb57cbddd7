"""Data in and out: a hub's files, the DuckDB warehouse, and the reports."""
