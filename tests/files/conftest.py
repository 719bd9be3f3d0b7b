import pytest

from tests.helpers import check_case


@pytest.fixture(scope="session")
def city():
    """Tehran with its eight zones of hospitals."""
    return check_case("tehran-hospitals")
