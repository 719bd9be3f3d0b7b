"""What the docs tell a user to type, each in a process of its own."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from bloodmodel import load
from tests.helpers import ROOT


def blocks(page, kind):
    return re.findall(rf"```{kind}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)


def run(script, folder, **options):
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.long
def test_the_worked_example_and_the_readmes(tmp_path):
    printed = run("\n".join(blocks("docs/example.md", "python")), tmp_path)
    assert printed.startswith("optimal")
    assert "The second plan" in printed
    assert "districts.csv, row 6 (5), donation_capacity" in printed
    assert 'dir="rtl"' in (tmp_path / "briefing.html").read_text("utf-8")
    assert load(tmp_path / "richer.xlsx").policy.budget == load("tehran-hospitals").policy.budget + 1e6
    assert "platelets" in run("\n".join(blocks("README.md", "python")), tmp_path)


def test_a_constraint_is_added_as_the_page_says(tmp_path, tehran):
    for folder in ("bloodmodel", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in ("app.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    for hunk in re.split(r"(?m)^--- ", "".join(blocks("docs/constraints.md", "diff")))[1:]:
        name, *lines = hunk.splitlines(keepends=True)
        old, file = "".join(line[1:] for line in lines if line[0] == " "), tmp_path / name.strip()
        text = file.read_text("utf-8")
        assert text.count(old) == 1, old
        file.write_text(text.replace(old, "".join(line[1:] for line in lines)), "utf-8")
    script = blocks("docs/constraints.md", "python")[0] + "print(bloodmodel.load().fingerprint())"
    assert run(script, tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}).strip() == tehran.fingerprint()


def test_each_link_leads_somewhere():
    broken = []
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor and target.exists() else []
            anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
            broken += [f"{page.name}: {name}#{anchor}"] * (not target.exists() or anchor not in ("", *anchors))
    assert broken == []
