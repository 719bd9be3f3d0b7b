"""A workshop's inputs and runs, and how they are kept. No Streamlit, and no pickle."""
