"""Imports point one way: down the table in docs/architecture.md."""

import ast
import re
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
