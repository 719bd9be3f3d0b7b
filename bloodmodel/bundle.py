"""Where the app, its theme and the shipped cases are: in the package when installed, else in the clone."""

from pathlib import Path

CASE_VARIABLE = "BLOODMODEL_CASE"  # how the launcher tells the app which case to open
DEFAULT_CASE = "tehran"  # of the commands and of `load`
WORKSHOP_CASE = "tehran-hospitals"  # what a new workshop opens on
_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parent


def shipped_cases() -> dict[str, Path]:
    return {file.parent.name: file.parent for file in sorted((ROOT / "data").glob("*/case.toml"))}
