import pytest

from bloodmodel.workspace.pool import Pool
from bloodmodel.workspace.workshop import Workshop


@pytest.fixture(scope="module")
def pool():
    pool = Pool()
    yield pool
    pool.close()


@pytest.fixture
def open_workshop(tmp_path, pool):
    """Each call is one running copy's view of the file that it names."""
    return lambda case, name="w", **options: Workshop(case, tmp_path / f"{name}.sqlite", pool, **options)
