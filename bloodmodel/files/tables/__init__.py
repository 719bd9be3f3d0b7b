"""One table, from a CSV file or a sheet."""
