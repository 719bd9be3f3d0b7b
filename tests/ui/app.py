"""The app under Streamlit's AppTest, with a real worker."""

from streamlit.testing.v1 import AppTest

from tests.helpers import ROOT
from tests.workspace.test_workspace import finished


class App:
    def __init__(self, script="app.py", **query):
        self.tab = {}
        self.test = AppTest.from_file(str(ROOT / script), default_timeout=60)
        self.test.query_params |= query
        self.test.run()
        self.workshop = self.test.session_state["workshop"]
        self.wait()

    def run(self):
        self.test.run()
        assert not self.test.exception
        return self.test

    def wait(self):
        finished(self.workshop)
        return self.run()

    def go(self, page, **tab):
        self.test.switch_page(f"pages/{page}.py")
        self.tab = tab
        return self.again()

    def again(self):
        for key, name in self.tab.items():
            self.test.session_state[key] = name
        return self.run()

    def press(self, label):
        next(button for button in self.test.button if button.label.startswith(label)).click()
        self.again()
        finished(self.workshop)
        return self.again()

    @property
    def text(self):
        kinds = ("subheader", "markdown", "caption", "info", "warning", "error")
        return " ".join(element.value for kind in kinds for element in self.test.get(kind)).replace("\\", "")
