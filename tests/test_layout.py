"""The package as a whole: its worked examples, its imports, and what a wheel holds."""

import doctest
import graphlib
import importlib
import re
import tomllib
from collections import Counter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = [path.parent.name for path in ROOT.glob("*/py.typed")]
SOURCES = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))


def dotted(path):
    return ".".join(("byzsec", *path.relative_to(ROOT).with_suffix("").parts))


@pytest.mark.parametrize(
    "module", [dotted(path) for path in SOURCES if ">>> " in path.read_text(encoding="utf-8")]
)
def test_worked_examples_hold(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted > 0 == failed


def test_no_module_imports_itself_by_any_way():
    graph = grimp.build_graph(*(f"byzsec.{name}" for name in PACKAGES), cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) >= len(SOURCES)


def test_the_wheel_holds_every_folder():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {dotted(path.parent) for path in SOURCES} <= set(listed)


def test_the_citation_names_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_class_name_has_one_meaning():
    """The verifiers are left out, as they have their own copies of some things on purpose."""
    names = Counter(
        name
        for path in SOURCES
        if "proof" not in path.parts
        for name in re.findall(r"^class _?(\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
    )
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
