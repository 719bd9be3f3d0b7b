import pytest

from bloodmodel.workspace.workshop import Workshop


@pytest.fixture
def open_workshop(tmp_path):
    opened = []

    def open_(case, name="w", **options):
        opened.append(Workshop(case, tmp_path / f"{name}.sqlite", **options))
        return opened[-1]

    yield open_
    for workshop in opened:
        workshop.worker.close()
