import pytest

from bloodmodel import export
from bloodmodel.ui.shell import session
from tests.helpers import village
from tests.ui.app import App
from tests.ui.browser import NO_WEBGL, chromium


@pytest.fixture
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def browser_without_webgl():
    """Also far quicker, as the test machine draws WebGL in software."""
    with chromium(NO_WEBGL) as browser:
        yield browser


@pytest.fixture(scope="module")
def room():
    """The pages under AppTest share this process's solvers, which end with the module."""
    yield
    session.room.close()


@pytest.fixture
def open_app(tmp_path, monkeypatch, room):
    def open_(case=None, script="app.py", **query):
        if case:
            export(case, tmp_path / "case")
            monkeypatch.setenv("BLOODMODEL_CASE", str(tmp_path / "case"))
        return App(script, **query)

    return open_


@pytest.fixture
def app(open_app):
    return open_app(village())
