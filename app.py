"""The dashboard: `bloodmodel app`, or `streamlit run app.py`."""

from bloodmodel.ui.parts.echoes import end_page
from bloodmodel.ui.shell.frame import navigation

navigation().run()
end_page()
