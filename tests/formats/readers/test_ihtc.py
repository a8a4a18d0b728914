import csv
import gzip
import json
import re
from dataclasses import replace
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
from hypothesis import given

import orsched
from competition import as_problem, random_instance, random_solution, validate
from orsched import InputError, Window
from orsched.cli.ihtc_verdict import Verdict
from orsched.formats.ihtc import is_instance
from orsched.formats.readers.ihtc_solution import parse_solution
from orsched.formats.writers.ihtc import render
from plans import nursed_plan, ward_plan
from problems import seeds
from spreadsheets import in_a_fresh_folder  # noqa: F401

DAY, GONE = 1440, object()
INSTANCE = random_instance(1, mandatory=0)
SOLUTION = random_solution(INSTANCE, 4)


def changed(document, path, value):
    """`path` is like `patients.0.id`."""
    document = json.loads(json.dumps(document))
    *way, last = (int(key) if key.isdigit() else key for key in path.split("."))
    parent = reduce(getitem, way, document)
    if value is GONE:
        del parent[last]
    else:
        parent[last] = value
    return document


def as_schedule(instance, solution):
    return parse_solution(json.dumps(solution), "s.json", as_problem(instance), strict=True)


def test_the_published_solutions_have_their_published_costs(shared):
    folder = shared / "ihtc"
    if not folder.is_dir():
        pytest.skip("needs the instances and solutions of IHTC-2024")
    with (folder / "best.csv").open(encoding="utf-8") as file:
        best = {row["instance"]: int(row["best_known"]) for row in csv.DictReader(file)}
    found = {}
    for path in (folder / "solutions").iterdir():
        schedule = orsched.read_schedule(path, orsched.read(folder / "instances" / path.name))
        assert orsched.check(schedule) == []
        found[schedule.problem.name] = sum(orsched.costs(schedule).values())
    assert len(found) == 13
    assert found == {name: best[name] for name in found}


@given(seeds)
def test_any_solution_has_the_broken_constraints_and_the_cost_that_the_description_gives(seed):
    instance = random_instance(seed)
    solution = random_solution(instance, seed)
    schedule = as_schedule(instance, solution)
    verdict = Verdict(schedule)
    assert ({label for label, _ in verdict.broken}, verdict.cost) == validate(instance, solution)
    assert bool(orsched.check(schedule)) == bool(verdict.broken)
    assert validate(instance, json.loads(render(schedule))) == validate(instance, solution)


def test_an_instance_is_an_ordinary_problem_whatever_its_file_is_called():
    instance = changed(INSTANCE, "operating_theaters.0.availability.0", 1439)
    instance["patients"][0] |= {"mandatory": True, "surgery_release_day": 1, "surgery_due_day": 2}
    Path("i99.json.gz").write_bytes(gzip.compress(json.dumps(instance).encode()))
    Path("i99.txt").write_text(json.dumps(instance, indent=1), encoding="utf-8")
    problem = orsched.read("i99.json.gz")
    assert problem == orsched.read("i99.txt", queue="cost")
    assert (problem.name, problem.queue, problem.times_of_day) == ("i99", "cost", False)
    first, second, *_ = problem.surgeries
    assert (first.release, first.due, first.claim, first.mandatory) == (DAY, 3 * DAY, 0, True)
    assert (second.due, second.claim, second.mandatory) == (None, 1, False)
    assert problem.rooms[0].windows[0] == Window(0, 1439)
    problem.write("stored.json")
    assert orsched.read("stored.json") == problem
    assert is_instance(orsched.read("stored.json"))
    assert not is_instance(nursed_plan().problem)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("operating_theaters", GONE, '$: the key "operating_theaters" is missing'),
        ("days", 0, "$.days: expected a number from 1 to 1,000, found 0"),
        ("shift_types", ["a", "a"], "$.shift_types: expected one name or more, each of them once"),
        ("weights.patient_delay", -1, "$.weights.patient_delay: expected a number from 0"),
        ("weights.overtime", 1, '$.weights: unknown key "overtime"'),
        ("rooms.1.id", "r0", "$.rooms[1].id: 'r0' is listed twice"),
        ("rooms.0.capacity", 0, "$.occupants: r0 has 0 beds, too few for a0: no solution is"),
        ("surgeons.0.max_surgery_time", [1], "one for each day, found 1"),
        ("surgeons.1.max_surgery_time.2", 1440, "[2]: expected a number from 0 to 1,439, as the"),
        ("patients.2.surgeon_id", "s9", '[2].surgeon_id: "s9" is not among the surgeons'),
        ("patients.2.incompatible_room_ids", ["r9"], '"r9" is not among the rooms'),
        ("patients.2.gender", "C", 'expected "A" or "B", found "C"'),
        ("patients.2.age_group", "old", '.age_group: expected "infant" or "adult" or "elderly"'),
        ("patients.2.mandatory", 1, "expected true or false, found 1"),
        ("patients.2.mandatory", True, '$.patients[2]: the key "surgery_due_day" is missing'),
        ("patients.2.surgery_due_day", 2, "p2 has a surgery_due_day, but is not mandatory"),
        ("patients.2.surgery_duration", 0, "expected a number from 1 to 1,439"),
        ("patients.2.workload_produced", [1], "one for each shift of the stay, found 1"),
        ("patients.2.skill_level_required.0", 3, "expected a number from 0 to 2, found 3"),
        ("nurses.0.working_shifts.0.day", 99, "working_shifts[0].day: expected a number from 0"),
        ("nurses.0.working_shifts.0.shift", "noon", 'found "noon"'),
        ("nurses", [], "$.nurses: no nurse works in the early shift of day 0"),
    ],
)
def test_a_fault_in_an_instance_is_named_with_its_place(path, value, message):
    with pytest.raises(InputError, match=rf"^small\.json, at .*{re.escape(message)}"):
        as_problem(changed(INSTANCE, path, value))


def test_keys_that_the_format_lacks_are_noted():
    [note] = as_problem(changed(changed(INSTANCE, "seed", 1), "rooms.0.floor", 2)).notes
    assert note.endswith("has no such key: floor and seed")


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("nurses", GONE, '$: the key "nurses" is missing'),
        ("patients.0.id", "p99", '$.patients[0].id: "p99" is not among the patients of small'),
        ("patients.1", SOLUTION["patients"][0], "is admitted twice"),
        ("patients.0.admission_day", "3", 'expected a day or "none", found "3"'),
        ("patients.0.room", "r9", '"r9" is not among the rooms'),
        ("patients.0.operating_theater", GONE, 'the key "operating_theater" is missing'),
        ("nurses.0.id", "n9", '"n9" is not among the nurses'),
        ("nurses.0.assignments.0.shift", "noon", '"noon" is not among the shifts'),
    ],
)
def test_a_fault_in_a_solution_is_named_with_its_place(path, value, message):
    with pytest.raises(InputError, match=rf"^s\.json, at .*{re.escape(message)}"):
        as_schedule(INSTANCE, changed(SOLUTION, path, value))


@pytest.mark.parametrize("day", [-1, INSTANCE["days"], 9999])
def test_a_day_outside_the_horizon_is_infeasible(day):
    def labels(solution):
        return [label for label, _ in Verdict(as_schedule(INSTANCE, solution)).broken]

    nobody = changed(random_solution(INSTANCE, 1), "patients", [])
    assert labels(nobody) == []
    patient = {"id": "p0", "admission_day": day, "room": "r0", "operating_theater": "t0"}
    assert labels(changed(nobody, "patients", [patient])).count("H6") == 1
    nobody["nurses"][0]["assignments"].append({"day": day, "shift": "late", "rooms": ["r0"]})
    assert labels(nobody) == ["H9"]


def test_a_list_of_more_than_a_day_keeps_its_day():
    instance = INSTANCE | {
        "patients": [p | {"surgery_duration": 999} for p in INSTANCE["patients"]]
    }
    entry = {"admission_day": 1, "room": "r0", "operating_theater": "t0"}
    solution = SOLUTION | {"patients": [entry | {"id": p["id"]} for p in instance["patients"]]}
    verdict = Verdict(as_schedule(instance, solution))
    assert ({label for label, _ in verdict.broken}, verdict.cost) == validate(instance, solution)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"id,duration\na,60"), "is a compressed file: unpack it first"),
        (gzip.compress(json.dumps(INSTANCE).encode())[:-20], "damaged or cut short"),
        (json.dumps(SOLUTION).encode(), "is a solution of IHTC-2024, not an instance"),
    ],
    ids=["table", "cut", "solution"],
)
def test_what_is_no_instance_is_refused(data, message):
    Path("file").write_bytes(data)
    with pytest.raises(InputError, match=message):
        orsched.read("file")


def test_a_compressed_file_cannot_unpack_without_limit(monkeypatch):
    monkeypatch.setattr("orsched.formats.readers.text.MAX_FILE_BYTES", 2**20)
    Path("file").write_bytes(gzip.compress(b"{" + b" " * 2**22))
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        orsched.read("file")


def test_a_hospitals_own_plan_without_times_of_day_can_be_a_solution_too():
    plan = nursed_plan()
    plan.write("plan.ihtc.json")
    read = orsched.read_schedule("plan.ihtc.json", plan.problem)
    assert (read.placements, set(read.nursing)) == (plan.placements, set(plan.nursing))


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (ward_plan(), "has no times of day, and this input has"),
        (replace(nursed_plan(), nursing=None), "names the nurses, and this schedule has none"),
        (nursed_plan().problem, "is for a solution, not a problem"),
    ],
)
def test_what_is_no_solution_is_not_written_as_one(written, message):
    with pytest.raises(InputError, match=message):
        written.write("plan.ihtc.json")
    assert not Path("plan.ihtc.json").exists()
