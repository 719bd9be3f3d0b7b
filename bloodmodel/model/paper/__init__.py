"""What the paper's model adds to the shared families."""
