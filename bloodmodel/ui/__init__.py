"""The dashboard's state, its jobs and its shared widgets."""
