"""Prints each direct dependency at the lowest version that pyproject.toml allows, for `make test-lowest`."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    print(*(requirement.split(",")[0].replace(">=", "==") for requirement in project["dependencies"]))
