"""The Prefect flows and the `acsp` command."""
