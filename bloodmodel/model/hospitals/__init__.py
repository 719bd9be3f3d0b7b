"""What the hospital model adds to the shared families. h is a hospital, and v a supplier's load."""
