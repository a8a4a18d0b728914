"""Runs every Python block, and every `orsched` line of a shell block, page by page."""

import re
import shlex
from pathlib import Path

import pytest

import orsched
from orsched.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    text = page.read_text(encoding="utf-8")
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            yield code
            continue
        for line in code.replace("\\\n", " ").splitlines():
            if line.startswith("orsched "):
                yield shlex.split(line, comments=True)[1:]


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The examples use the default time limit, as a user would.
    monkeypatch.setattr("orsched.engine.run.DEFAULT_TIME_LIMIT", 0.5)
    monkeypatch.setattr("orsched.planning.forecasting.week._EVALUATIONS_A_CASE", 1)
    monkeypatch.setattr("orsched.planning.forecasting.thread_count", lambda _: 1)
    found = list(examples(page))
    if not any(example[:1] == ["example"] for example in found):
        orsched.write_example("waiting-list.xlsx")
    namespace = {"__name__": "example"}
    for example in found:
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), namespace)
        else:
            assert main(example) == 0, example


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
