import pytest

from tests.ui.browser import chromium


@pytest.fixture
def browser():
    with chromium() as browser:
        yield browser
