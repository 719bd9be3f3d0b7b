import pytest

from tests.ui.browser import chromium


@pytest.fixture
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def browser_without_webgl():
    """Also far quicker, as the test machine draws WebGL in software."""
    with chromium(["--disable-3d-apis", "--disable-gpu", "--disable-background-networking"]) as browser:
        yield browser
