"""A case.toml that would take far more memory to parse than its size suggests."""

import pytest

from bloodmodel import CaseError, export, load
from tests.helpers import village

PARTS = 2_000  # few enough to do no harm if the check were lost


@pytest.fixture
def with_first_line(tmp_path):
    def load_with(line):
        export(village(), tmp_path / "case")
        settings = tmp_path / "case/case.toml"
        settings.write_text(f"{line}\n{settings.read_text('utf-8')}", "utf-8")
        return load(tmp_path / "case")

    return load_with


@pytest.mark.parametrize(
    "line",
    [
        "a." * PARTS + "a = 1",
        '"=" . ' * PARTS + "a = 1",
        "'#'." * PARTS + "a = 1",
        "[" + "a." * PARTS + "a]",
        "b = {c = '''x'''', " + "a." * PARTS + "a = 1}",
    ],
    ids=["bare", "quoted", "literal", "table", "inline"],
)
def test_a_key_of_endless_parts_is_refused(with_first_line, line):
    with pytest.raises(CaseError, match="Line 1 has a name of more than 16 parts"):
        with_first_line(line)


def test_points_in_text_and_in_comments_are_no_key(with_first_line):
    points = "a." * PARTS
    assert with_first_line(f'description = """\n"{points}\\"""" # {points}').description == f'"{points}"'
