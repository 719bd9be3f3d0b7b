"""A grid that is typed in as a spreadsheet is.

Streamlit's own grid loses its cursor, and with it the next keys, whenever the server changes a cell. Ours keeps the
cursor in the browser and never waits for the server. Each entry is numbered and queued (`outbox.js`), made exactly
once and in order (`inbox.py`), and shown as typed until the server has answered it.
"""
