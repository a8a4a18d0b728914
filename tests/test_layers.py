"""Imports point one way: down the table in docs/architecture.md, and never in a circle."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "python" / "orsched"


def table():
    """The row of each package or module that the table names, counted from the top."""
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    rows = page.split("| Package | Job |")[1].split("\n\n")[0].splitlines()[2:]
    return {
        name: number
        for number, row in enumerate(rows)
        for name in re.findall(r"`(.+?)`", row.split("|")[1])
    }


ROWS = table()
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyi")]
    if path != PACKAGE / "__init__.py"
}


def entry(name):
    """The longest name in the table that `name` is, or lies in."""
    return max((e for e in ROWS if f"{name}.".startswith(f"{e}.")), key=len, default=None)


def imports(path):
    """All that a file imports of orsched, also inside functions, as in `model.Problem`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            origin = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, _, name = (origin + alias.name).partition(".")
                if package == "orsched":
                    yield name


def test_the_table_has_every_module_and_nothing_else():
    assert [module for module in MODULES if entry(module) is None] == []
    assert set(ROWS) == {entry(module) for module in MODULES}


def test_each_package_imports_only_from_lower_rows():
    upwards = {
        (module, name)
        for module, path in MODULES.items()
        for name in imports(path)
        # What no row has comes from the package's `__init__`, which stands above them all.
        if entry(name) != entry(module) and ROWS.get(entry(name), -1) <= ROWS[entry(module)]
    }
    assert upwards == set()


def parts_of(module):
    """`a.b.__init__` is the package `a.b`."""
    return tuple(module.removesuffix(".__init__").split("."))


def module_imports():
    """Each module with one that it imports, also inside a function or only for its types."""
    known = {parts_of(module) for module in MODULES}
    for module, path in MODULES.items():
        for name in imports(path):
            parts = tuple(name.split("."))
            # The name is a module, or something in one.
            yield parts_of(module), parts if parts in known else parts[:-1]


def as_siblings(pairs):
    """`a.b.c` importing `a.d.e` is `a.b` importing `a.d`. A package is no sibling of its parts."""
    for importer, imported in pairs:
        for depth, (one, other) in enumerate(zip(importer, imported, strict=False), 1):
            if one != other:
                yield importer[:depth], imported[:depth]
                break


def circle_in(pairs):
    graph = defaultdict(set)
    for importer, imported in pairs:
        graph[".".join(imported)].add(".".join(importer))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return " imports ".join(error.args[1])
    return None


def test_no_modules_import_each_other_in_a_circle():
    assert circle_in(module_imports()) is None


def test_no_sibling_packages_import_each_other_in_a_circle():
    assert circle_in(as_siblings(module_imports())) is None


def rust_imports(crate):
    """Each file of a crate with one that it names in a `use`. Tests do not count."""
    root = ROOT / "rust" / crate / "src"
    files = {
        tuple(
            p for p in path.relative_to(root).with_suffix("").parts if p not in ("mod", "lib")
        ): path
        for path in root.rglob("*.rs")
    }
    for module, path in files.items():
        if {"tests", "audit", "samples"} & {*module}:
            continue
        source = path.read_text(encoding="utf-8").split("mod tests {")[0]
        for origin, names in re.findall(r"\buse ((?:\w+::)+)(\{[^;]*\}|\w+|\*)", source):
            first, *rest = origin.split("::")[:-1]
            base = {"crate": (), "super": module[:-1]}.get(first, (*module, first))
            for name in re.findall(r"\w+|\*", names) if base in files else ():
                imported = (*base, *rest, name)
                while imported not in files:
                    imported = imported[:-1]
                if imported not in (module, ()):
                    yield module, imported


def test_no_rust_files_import_each_other_in_a_circle():
    assert [circle_in(rust_imports(crate)) for crate in ("core", "bindings")] == [None, None]


def test_the_engine_knows_the_table_of_features_and_none_of_them():
    features = ("plan", "features")
    users = {importer for importer, imported in rust_imports("core") if imported == features}
    knowing = {
        importer
        for importer, imported in rust_imports("core")
        if imported[:-1] == features and importer[:2] != features
    }
    assert ("plan", "day_test") in users
    assert knowing == set()
    assert [
        user for user in users if user[1:2] in {("search",), ("repair",), ("bound",), ("editor",)}
    ] == []


def test_a_circle_of_packages_is_found_where_their_modules_make_none():
    pairs = [
        (("formats", "readers", "plans"), ("formats", "writers", "steps")),
        (("formats", "writers", "csv"), ("formats", "readers", "cells")),
    ]
    assert circle_in(pairs) is None
    assert set(circle_in(as_siblings(pairs)).split(" imports ")) == {
        "formats.readers",
        "formats.writers",
    }
    assert (("formats", "writers", "csv"), ("formats", "steps")) in set(module_imports())
