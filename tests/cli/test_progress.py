import io
import sys
import threading
from pathlib import Path

import pytest

from orsched import cli
from orsched.cli import progress
from orsched.cli.notes import note


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.changed = threading.Condition()

    def isatty(self):
        return True

    def write(self, text):
        with self.changed:
            self.changed.notify_all()
            return super().write(text)

    def wait_for(self, text):
        with self.changed:
            assert self.changed.wait_for(lambda: text in self.getvalue(), timeout=60)

    def screen(self):
        """The lines that remain once each carriage return has let text overwrite text."""
        lines = []
        for written in self.getvalue().split("\n"):
            line = ""
            for part in written.split("\r"):
                line = part + line[len(part) :]
            lines.append(line.rstrip())
        return lines


def test_a_long_step_shows_a_line_that_gives_way_to_notes_and_then_goes(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with progress.working("Reading a long list") as show:
        terminal.wait_for(" s  Reading a long list")
        note("hello")
        show("Checking\x1b")
        terminal.wait_for("Checking\\x1b")
    assert terminal.screen() == ["note: hello", ""]


def test_nothing_is_shown_in_a_pipe(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    with progress.working("Reading"):
        threading.Event().wait(0.05)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("command", "slow", "text"),
    [
        ("solve --out new.csv", "outputs.plan_file", "Writing new.csv"),
        ("check --plan plan.csv", "check.read_schedule", "Reading plan.csv"),
        ("check --plan plan.csv", "check.check", "Checking the rules"),
    ],
)
def test_the_commands_name_their_long_steps(command, slow, text, tmp_path, monkeypatch):
    def once_shown(*arguments, **options):
        terminal.wait_for(text)
        return real(*arguments, **options)

    monkeypatch.chdir(tmp_path)
    Path("cases.csv").write_text("ID,Duration\nA,60\n")
    cli.build_parser()
    assert cli.main(["solve", "cases.csv", "--out", "plan.csv"]) == 0
    module, name = slow.split(".")
    real = getattr(getattr(cli, module), name)
    monkeypatch.setattr(f"orsched.cli.{slow}", once_shown)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert cli.main([*command.split(), "cases.csv"]) == 0
    assert not any(text in line for line in terminal.screen())
