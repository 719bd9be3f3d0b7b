"""The immutable, validated case, and how it is read and changed."""
