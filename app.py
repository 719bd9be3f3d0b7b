"""The dashboard: `bloodmodel app`, or `streamlit run app.py`."""

from bloodmodel.ui.shell.frame import navigation

navigation().run()
