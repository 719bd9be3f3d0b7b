"""The Present view."""
