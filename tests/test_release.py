import re
from pathlib import Path

WORKFLOW = Path(__file__).parents[1] / ".github" / "workflows" / "release.yml"


def test_nothing_is_built_for_a_release_before_the_tests_have_passed():
    text = WORKFLOW.read_text(encoding="utf-8").split("\njobs:\n")[1]
    jobs = dict(re.findall(r"^  (\w+):\n((?:    .*\n|\n)*)", text, re.MULTILINE))
    assert "run: python scripts/test.py\n" in jobs["test"]
    builds = [job for job in jobs.values() if "maturin" in job]
    assert len(builds) == 2
    assert all("    needs: test\n" in job for job in builds)


def test_each_wheel_is_tried_and_no_action_is_from_before_node_24():
    text = WORKFLOW.read_text(encoding="utf-8")
    assert "python scripts/smoke_test.py\n" in text
    first = {"checkout": 5, "setup-python": 6, "upload-artifact": 6, "download-artifact": 7}
    used = re.findall(r"uses: actions/([\w-]+)@v(\d+)", text)
    assert {name for name, major in used if int(major) >= first[name]} == first.keys()
    assert all(int(major) >= first[name] for name, major in used)
