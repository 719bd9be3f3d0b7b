"""The dashboard: `bloodmodel app`, or `streamlit run app.py`."""

from bloodmodel.ui.frame import navigation

navigation().run()
