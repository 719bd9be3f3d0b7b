"""Upload a table and New city, for scripts and the command."""
