import pytest

import bloodmodel


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """Keeps saved workshops out of the user's own data folder."""
    monkeypatch.setenv("BLOODMODEL_DATA", str(tmp_path / "saved"))
    return tmp_path / "saved"


@pytest.fixture(scope="session")
def tehran():
    return bloodmodel.load()


@pytest.fixture(scope="session")
def tehran_plan(tehran):
    return bloodmodel.solve(tehran)


@pytest.fixture(scope="session")
def hospital_plan():
    return bloodmodel.solve(bloodmodel.load("tehran-hospitals"))
