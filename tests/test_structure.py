"""Imports point one way only."""

import ast
from graphlib import TopologicalSorter

from tests.helpers import ROOT

# Each may import those before it, unless the two are to stay apart.
LAYERS = [
    *("lshaped", "bundle", "language", "case"),
    *("files", "model"),
    *("plan", "wording"),
    *("analysis", "hazard"),
    *("figures", "workspace"),
    "report",
    *("ui", "cli"),
]
APART = [("files", "model"), ("figures", "workspace"), ("ui", "cli"), ("lshaped", "case"), ("lshaped", "files")]


def imports():
    """By module, all that it imports of the package: inside functions and for type checking too."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "bloodmodel").rglob("*.py")
    }
    graph = {}
    for module, path in files.items():
        found = graph[module] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in files:
                found |= {n if (n := f"{node.module}.{one.name}") in files else node.module for one in node.names}
    return graph


def test_no_modules_import_each_other():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_imports_point_back_along_the_flow_of_data():
    pairs = {
        (module.split(".")[1], other.split(".")[1])
        for module, others in imports().items()
        for other in others
        if "." in module and "." in other and not module.endswith("__main__")
    }
    assert ("plan", "model") in pairs
    assert [(a, b) for a, b in pairs if LAYERS.index(a) < LAYERS.index(b) or (b, a) in APART] == []
