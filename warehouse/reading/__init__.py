"""One reading path for every table, from the bytes a person saved to typed frames."""
