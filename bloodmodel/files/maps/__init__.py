"""Boundaries and points, from the files that a GIS writes."""
