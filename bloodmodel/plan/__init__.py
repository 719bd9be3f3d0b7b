"""A solved plan: its decisions, its tables and its audit."""
