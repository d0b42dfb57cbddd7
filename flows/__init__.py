"""The Prefect flows and the `acsp` command."""

import os

# Prefect decides whether to report its use as it is imported, before any setting can be changed.
os.environ.setdefault("DO_NOT_TRACK", "1")
