"""The equations, written once in Pyomo and compiled to sparse matrices."""
