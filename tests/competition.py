"""Small random instances of IHTC-2024, solutions of them, and a validator from its description."""

import json
import random
from collections import Counter, defaultdict
from itertools import product

from orsched.formats.ihtc import GOAL_OF_WEIGHT
from orsched.formats.readers.ihtc_instance import parse_instance

SHIFTS = ["early", "late", "night"]
AGES = ["infant", "adult", "elderly"]


def random_instance(seed, patients=8, mandatory=0.2):
    rng = random.Random(seed)
    days, rooms = rng.randint(3, 6), [f"r{n}" for n in range(rng.randint(2, 3))]

    def person(id_):
        nights = rng.randint(1, 4)
        return {
            "id": id_,
            "gender": rng.choice("AB"),
            "age_group": rng.choice(AGES),
            "length_of_stay": nights,
            "workload_produced": [rng.randint(1, 4) for _ in range(3 * nights)],
            "skill_level_required": [rng.randint(0, 2) for _ in range(3 * nights)],
        }

    def patient(id_):
        release, is_mandatory = rng.randrange(days), rng.random() < mandatory
        due = {"surgery_due_day": rng.randint(release, days - 1)} if is_mandatory else {}
        return (
            person(id_)
            | due
            | {
                "mandatory": is_mandatory,
                "surgery_release_day": release,
                "surgery_duration": rng.choice([30, 60, 120, 240]),
                "surgeon_id": rng.choice(["s0", "s1"]),
                "incompatible_room_ids": rng.sample(rooms, rng.choice([0, 0, 1])),
            }
        )

    def minutes():
        return [rng.choice([0, 240, 240, 360, 480, 480]) for _ in range(days)]

    shifts = [[] for _ in range(4)]
    for day, shift in product(range(days), SHIFTS):
        for own in rng.sample(shifts, rng.randint(1, 3)):
            own.append({"day": day, "shift": shift, "max_load": rng.randint(2, 9)})
    return {
        "days": days,
        "skill_levels": 3,
        "shift_types": SHIFTS,
        "age_groups": AGES,
        "occupants": [person(f"a{n}") | {"room_id": rooms[n]} for n in range(2)],
        "patients": [patient(f"p{n}") for n in range(patients)],
        "surgeons": [{"id": f"s{n}", "max_surgery_time": minutes()} for n in range(2)],
        "operating_theaters": [{"id": f"t{n}", "availability": minutes()} for n in range(2)],
        "rooms": [{"id": id_, "capacity": rng.randint(1, 3)} for id_ in rooms],
        "nurses": [
            {"id": f"n{n}", "skill_level": n % 3, "working_shifts": own}
            for n, own in enumerate(shifts)
        ],
        "weights": {key: rng.choice([1, 5, 10]) for key in GOAL_OF_WEIGHT}
        | {"unscheduled_optional": 300},
    }


def as_problem(instance):
    return parse_instance(json.dumps(instance), "small.json")


def random_solution(instance, seed):
    """As a rule it breaks a few constraints."""
    rng = random.Random(f"solution {seed}")
    admitted, careless = rng.choice([0.2, 0.5, 1]), rng.choice([0, 0, 0.03])
    rooms = [room["id"] for room in instance["rooms"]]
    patients = [
        {
            "id": patient["id"],
            "admission_day": rng.randrange(instance["days"]),
            "room": rng.choice(rooms),
            "operating_theater": rng.choice(["t0", "t1"]),
        }
        for patient in instance["patients"]
        if rng.random() < admitted
    ]
    nurses = {nurse["id"]: [] for nurse in instance["nurses"]}
    for day, shift, room in product(range(instance["days"]), SHIFTS, rooms):
        chosen = [rng.choice([id_ for id_, *when in _max_loads(instance) if when == [day, shift]])]
        if rng.random() < careless:
            chosen = rng.choices(list(nurses), k=rng.randint(0, 2))
        for id_ in chosen:
            nurses[id_].append({"day": day, "shift": shift, "rooms": [room]})
    listed = [{"id": id_, "assignments": own} for id_, own in nurses.items()]
    return {"patients": patients, "nurses": listed}


def validate(instance, solution):
    """The labels of the constraints that are broken, and the total cost."""
    broken, counts = set(), Counter()
    admissions = {p["id"]: p for p in solution["patients"] if p["admission_day"] != "none"}
    stays = [(person, person["room_id"], 0) for person in instance["occupants"]]
    minutes, theatres = Counter(), defaultdict(set)
    for patient in instance["patients"]:
        if (own := admissions.get(patient["id"])) is None:
            broken |= {"H5"} if patient["mandatory"] else set()
            counts["unscheduled_optional"] += not patient["mandatory"]
            continue
        day, release = own["admission_day"], patient["surgery_release_day"]
        stays.append((patient, own["room"], day))
        if own["room"] in patient["incompatible_room_ids"]:
            broken.add("H2")
        if not release <= day <= patient.get("surgery_due_day", instance["days"] - 1):
            broken.add("H6")
        counts["patient_delay"] += max(day - release, 0)
        for id_ in (patient["surgeon_id"], own["operating_theater"]):
            minutes[id_, day] += patient["surgery_duration"]
        theatres[patient["surgeon_id"], day].add(own["operating_theater"])
    for label, key, limit in (
        ("H3", "surgeons", "max_surgery_time"),
        ("H4", "operating_theaters", "availability"),
    ):
        for own, day in product(instance[key], range(instance["days"])):
            broken |= {label} if minutes[own["id"], day] > own[limit][day] else set()
    counts["surgeon_transfer"] = sum(len(own) - 1 for own in theatres.values())
    counts["open_operating_theater"] = len(
        {(t, d) for (_, d), own in theatres.items() for t in own}
    )
    _validate_rooms(instance, solution, stays, broken, counts)
    return broken, sum(weight * counts[key] for key, weight in instance["weights"].items())


def _validate_rooms(instance, solution, stays, broken, counts):
    nurses, people, loads = defaultdict(list), defaultdict(list), Counter()
    limits = _max_loads(instance)
    skills = {nurse["id"]: nurse["skill_level"] for nurse in instance["nurses"]}
    for nurse in solution["nurses"]:
        for own in nurse["assignments"]:
            for room in own["rooms"]:
                nurses[room, own["day"], own["shift"]].append(nurse["id"])
                broken |= set() if (nurse["id"], own["day"], own["shift"]) in limits else {"H9"}
    for person, room, first in stays:
        days, seen = range(first, min(first + person["length_of_stay"], instance["days"])), set()
        for day in days:
            people[room, day].append(person)
        for index, (day, shift) in enumerate(product(days, SHIFTS)):
            listed = nurses[room, day, shift]
            broken |= set() if len(listed) == 1 else {"H8"}
            for id_ in listed:
                loads[id_, day, shift] += person["workload_produced"][index]
            for id_ in listed[-1:]:
                seen.add(id_)
                short = person["skill_level_required"][index] - skills[id_]
                counts["room_nurse_skill"] += max(short, 0)
        counts["continuity_of_care"] += len(seen)
    counts["nurse_eccessive_workload"] = sum(max(loads[k] - most, 0) for k, most in limits.items())
    beds = {room["id"]: room["capacity"] for room in instance["rooms"]}
    for (room, _), own in people.items():
        broken |= {"H7"} if len(own) > beds[room] else set()
        broken |= {"H1"} if len({person["gender"] for person in own}) > 1 else set()
        ages = [AGES.index(person["age_group"]) for person in own]
        counts["room_mixed_age"] += max(ages) - min(ages)


def _max_loads(instance):
    return {
        (nurse["id"], own["day"], own["shift"]): own["max_load"]
        for nurse in instance["nurses"]
        for own in nurse["working_shifts"]
    }
