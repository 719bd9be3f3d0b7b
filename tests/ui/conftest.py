import pytest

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
