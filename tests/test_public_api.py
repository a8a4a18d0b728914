"""What users' programs and scripts rely on. Add to these tables; never take away or reorder."""

import argparse
import inspect
import pickle
import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import pytest
from orsched.decoder import Scores
from orsched.experiments.comparison import Comparison
from orsched.experiments.measures import Row
from orsched.experiments.runs import FinishedRun
from orsched.experiments.significance import PairedTest
from orsched.search.run import Generation, Improvement

import orsched
from orsched import cli, old_paths
from orsched.model.forecast import Clearing, ExtraSessions, ForecastRow, Range
from orsched.report.outcomes import Cancellations, Use

LIMITS = "time_limit evaluations target seed"
SEARCH = "keys method seed evaluations seconds stopped_by history generations q_table"

# What follows a star is passed by keyword.
PARAMETERS = {
    "AcceptedException": "rule surgeries reason * placements resource excess forced",
    "Edit": "field value listed",
    "TheatreDay": "plan now * pin",
    "accept_exceptions": "plan violations reason",
    "exceptions": "schedule",
    "Bay": "id beds * sex",
    "BayNurse": "ward bay day shift nurse",
    "BookedDate": "day * session room start",
    "Booking": "day * session room start state",
    "BookingEntry": "surgery action on * booked by text since until exported procedure specialty"
    " surgeon minutes real_minutes at edit",
    "BookingOffice": "plan * today pin now",
    "BookingRules": "* today notice notice_by_priority reserve offer_days rebook_days",
    "Break": "minutes after * windows",
    "BrkgaQl": "* population elite mutation inheritance epsilon learning_rate discount learn_every"
    " correlation communities shaking pool_size search_after restart_after",
    "Care": "workload skill",
    "Change": "surgery kind before after",
    "Clock": "start timezone",
    "Decoder": "problem * kernel",
    "Difference": "surgery kind text",
    "Duty": "day shift max_load",
    "Equipment": "id units * windows turnaround",
    "ExtraHour": "kind resource time saving",
    "Forecast": "* rows weeks replications seed name what_if clearing notes warnings",
    "Gap": "session free held lacks_surgeon patients surgeons",
    "InfeasibleError": "message surgeries",
    "Hybrid": "",
    "Inpatient": "bay nights * sex age_group care",
    "InputError": "*messages",
    "IteratedLocalSearch": "* shaking pool_size",
    "LowerBound": "minutes * bounds skipped bottleneck",
    "Minimum": f"* {SEARCH} cost",
    "Nurse": "id duties * skill",
    "Outcomes": "done declined moved cancellations use",
    "Person": "id * windows roles cases_per_day minutes_per_day rooms_per_day breaks",
    "Pin": "room start * surgeon staff bay",
    "PlanEditor": "schedule * pin now prices",
    "Placement": "surgery step room start end * surgeon staff bay",
    "Problem": "surgeries rooms people equipment * max_wait clock name notes warnings"
    " priority_names admission_windows discharge_windows overtime prices start_time risk fill"
    " queue long_waits assumed_due wards grid times_of_day booking_rules booking_log shown"
    " exceptions",
    "Progress": "seconds evaluations fraction best",
    "Readiness": "* unfit fit_from unassessed assessed_until away declined short_notice",
    "Reserve": "share * by_specialty priority release_days",
    "Result": f"* {SEARCH} schedule threads",
    "Room": "id kind * windows specialties",
    "Schedule": "problem placements * bound changes forced_breaks prices cost_bound extra_hours"
    " nursing",
    "Score": "unscheduled_minutes late_minutes makespan",
    "Session": "room start end * surgeries specialty surgeon open",
    "SimulatedAnnealing": "* temperature cooling iterations shaking reheat_below reheat_share"
    " pool_size",
    "Stay": "admission discharge",
    "Step": "duration kind * moving cleaning rooms people equipment roles",
    "Surgery": "id steps * procedure specialty surgeon priority release due holds windows pinned"
    " listed claim patient after gap surgeons list_order uncertainty ward_stays attributes"
    " requires sex age_group mandatory booking readiness start_by alerts",
    "Sweep": "",
    "Task": "kind surgery text by",
    "Uncertainty": "mean sd * skew shared",
    "Violation": "rule message surgeries resource time excess",
    "Ward": "id beds * beds_by_weekday beds_by_night occupied bays inpatients nurses shifts",
    "WardStay": "ward nights * unsuitable_bays care",
    "Window": "start end * specialty surgeon attributes only",
    "check": "schedule",
    "compare": "problems methods * runs time_limit evaluations seed threads executor folder"
    " progress",
    "costs": "schedule * prices queue",
    "forecast": "problem * weeks replications referrals removals what_if clear_by queue date_order"
    " evaluations seed threads progress",
    "generate": "surgeries * seed style days beds operating_rooms icu_beds recovery_beds ward_beds"
    " surgeons equipment_units",
    "inspect": "*sources **options",
    "lower_bound": "problem * time_limit known_makespan urgent_as_in",
    "proof_model": "problem minutes",
    "minimize": f"function size method * vectorized {LIMITS} start progress",
    "multistart": "problem starts * executor seed threads prove **options",
    "plan": f"problem * prices risk fill {LIMITS} threads start progress queue grid",
    "read": "*sources rooms hours start days turnover timezone date_order columns sheets tables"
    " priority_order encoding admit discharge overtime history durations spread risk fill"
    " queue targets long_waits grid level_beds breaks mapping unused units first_week cycle_weeks"
    " today notice reserve reserve_for release_days offer_days rebook_days assessment_days show",
    "read_schedule": "path problem * strict date_order",
    "reschedule": "problem plan * now cancel pin freeze emergency prefer method"
    f" {LIMITS} threads progress prove date_order prices risk fill queue grid move_price"
    " release_pins",
    "solve": f"problem method * {LIMITS} threads start progress prove",
    "write_example": "path * long",
}
OTHER_NAMES = [
    "DayChoice",
    "InputMapping",
    "LiveCase",
    "LiveList",
    "MissingExtraError",
    "Move",
    "NextExport",
    "OperatingList",
    "OrschedError",
    "__version__",
]

# Users are handed these, and never build them.
RETURNED = {
    orsched.LiveCase: "surgery state start end",
    orsched.LiveList: "session cases expected_finish overrun_chance will_overrun needs_remedy",
    Scores: "unscheduled_minutes late_minutes makespan",
    Improvement: "seconds evaluations cost unscheduled_minutes late_minutes",
    Generation: "seconds evaluations cost population elite mutation inheritance",
    FinishedRun: "* instance method seed schedule evaluations seconds stopped_by history",
    Row: "instance method runs best mean brpd arpd seconds_to_best unscheduled_minutes"
    " late_minutes",
    PairedTest: "first second pairs ties test p_normal p_two_sided p_one_sided better",
    ForecastRow: "future specialty surgeon week date waiting overdue longest_wait treated",
    Cancellations: "cause reason cases",
    Use: "week specialty done timed planned lost real",
    Range: "low median high",
    Clearing: "day date extra spare obstacles",
    ExtraSessions: "surgeon specialty sessions minutes days what_if",
}
METHODS = {
    orsched.BookingOffice.accept: "self export",
    orsched.BookingOffice.apply: "self move",
    orsched.BookingOffice.away: "self surgery first last",
    orsched.BookingOffice.cancel: "self surgery by reason",
    orsched.BookingOffice.checked: "self",
    orsched.BookingOffice.confirm: "self surgery session * short_notice",
    orsched.BookingOffice.decline: "self surgery reason",
    orsched.BookingOffice.done: "self surgery minutes",
    orsched.BookingOffice.fit: "self surgery until",
    orsched.BookingOffice.gap: "self session count",
    orsched.BookingOffice.gaps: "self weeks count",
    orsched.BookingOffice.keep: "self surgery",
    orsched.BookingOffice.move: "self surgery session * short_notice",
    orsched.BookingOffice.next_export: "self *sources **options",
    orsched.BookingOffice.not_attended: "self surgery reason",
    orsched.BookingOffice.note: "self surgery text",
    orsched.BookingOffice.offer: "self surgery session * short_notice",
    orsched.BookingOffice.outcomes: "self",
    orsched.BookingOffice.plan: "self **options",
    orsched.BookingOffice.remove: "self surgery reason",
    orsched.BookingOffice.slots: "self surgery count * short_notice",
    orsched.BookingOffice.suggested_reserve: "self priority",
    orsched.BookingOffice.told: "self surgery",
    orsched.BookingOffice.unfit: "self surgery until",
    orsched.BookingOffice.withdraw: "self surgery",
    orsched.BookingOffice.work: "self",
    orsched.BookingOffice.write: "self path",
    orsched.Clock.to_datetime: "self minute",
    orsched.Clock.to_minute: "self moment",
    orsched.Decoder.decode: "self keys",
    orsched.Decoder.evaluate: "self keys * threads",
    orsched.Decoder.kernels: "",
    orsched.Forecast.at: "self week * specialty surgeon future",
    orsched.Forecast.write: "self path",
    orsched.InputMapping.write: "self path",
    orsched.OperatingList.finish: "self chance",
    orsched.PlanEditor.apply: "self move",
    orsched.PlanEditor.best_slots: "self surgery count * session",
    orsched.PlanEditor.giving_way: "self surgery count * session",
    orsched.PlanEditor.places: "self surgery * session",
    orsched.PlanEditor.reason: "self surgery",
    orsched.PlanEditor.try_move: "self surgery session position",
    orsched.Problem.ignoring: "self *rules",
    orsched.Problem.write: "self path",
    orsched.Schedule.bay_of: "self surgery",
    orsched.Schedule.people_in: "self placement",
    orsched.Schedule.state_of: "self surgery",
    orsched.Schedule.surgeon_of: "self surgery",
    orsched.Schedule.write: "self path * hl7",
    orsched.TheatreDay.accept: "self choice",
    orsched.TheatreDay.better_places: "self",
    orsched.TheatreDay.edit: "self surgery * surgeon minutes priority due keep",
    orsched.TheatreDay.emergency: "self surgery within count",
    orsched.TheatreDay.in_room: "self surgery at",
    orsched.TheatreDay.lists: "self",
    orsched.TheatreDay.not_in_room: "self surgery",
    orsched.TheatreDay.out_of_room: "self surgery at",
    orsched.TheatreDay.remedies: "self session",
    orsched.TheatreDay.theatre_now: "self surgery room within",
    orsched.TheatreDay.warnings: "self",
    Comparison.to_json: "self",
    Comparison.write: "self folder * within",
}
PROPERTIES = {
    orsched.DayChoice: "wait surgeon delayed cancelled breaks warnings needs_agreement schedule",
    orsched.TheatreDay: "now",
    orsched.BookingOffice: "schedule today sessions",
    orsched.Forecast: "futures specialties surgeons",
    orsched.Move: "cost placements displaced breaks schedule",
    orsched.Problem: "surgery_by_id room_by_id person_by_id equipment_by_id ward_by_id",
    orsched.Result: "makespan unscheduled lower_bound gap cost costs cost_bound",
    orsched.Schedule: "by_surgery makespan unscheduled late score lower_bound gap optimal stays"
    " lists",
    orsched.OperatingList: "room start end surgeries booked fill planned_finish likely_finish"
    " overrun_chance expected_overtime",
}

INPUT = (
    "INPUT --ignore --rooms --hours --start --days --turnover --timezone --date-order --column"
    " --sheet --table --priority-order --encoding --admit --discharge --overtime --breaks"
    " --history --durations --spread --risk --fill --queue --targets --long-waits --grid"
    " --level-beds --mapping --unused --unit --first-week --cycle-weeks --today --notice --reserve"
    " --reserve-for --release-days --offer-days --rebook-days --assessment-days --show"
)
SEARCHING = "--out --json --method --time-limit --evaluations --target --seed --threads --prove"
SEARCHING += " --hl7"
FLAGS = {
    "example": "FILE.xlsx --long",
    "inspect": f"{INPUT} --out",
    "plan": f"{INPUT} --price --out --json --time-limit --evaluations --target --seed --threads"
    " --starts --scheduler --details --hl7",
    "forecast": f"{INPUT} --price --weeks --referrals --removals --what-if --clear-by --out --by"
    " --json --replications --evaluations --seed --threads",
    "board": f"{INPUT} --price --port --no-browser --data --url --host --certificate --key"
    " --trusted-proxy --oidc --idle-minutes --session-hours --watch --hl7",
    "users": "ACTION",
    "backup": "BACKUP --data",
    "restore": "BACKUP --data",
    "solve": f"{INPUT} {SEARCHING} --starts --scheduler --proof",
    "reschedule": f"{INPUT} {SEARCHING} --plan --now --cancel --pin --emergency --freeze --prefer"
    " --price --move-price --release-pins --within --choice --theatre --in-room --out-of-room"
    " --accept --reason",
    "book": "ACTION",
    "check": f"{INPUT} --plan --json --price",
    "durations": "FILE --out --column --encoding --json --mapping --unit",
    "bound": f"{INPUT} --time-limit --json --proof",
    "generate": "--surgeries --seed --out --style --days --beds --operating-rooms --icu-beds"
    " --recovery-beds --ward-beds --surgeons --equipment-units",
    "compare": "INSTANCE --methods --runs --ignore --time-limit --evaluations --seed --threads"
    " --jobs --scheduler --out --within --json",
}
STEP = "PLAN ID --today --out --hl7"
SLOT = f"{STEP} --on --theatre --short-notice"
ACTIONS = {
    "book": {
        **dict.fromkeys(["work", "gaps", "report"], "PLAN --today --json"),
        "slots": "PLAN ID --today --json --short-notice",
        **dict.fromkeys(["offer", "confirm", "move"], SLOT),
        **dict.fromkeys(["withdraw", "told", "keep"], STEP),
        **dict.fromkeys(["decline", "not-attended", "remove"], f"{STEP} --reason"),
        **dict.fromkeys(["unfit", "fit"], f"{STEP} --until"),
        "cancel": f"{STEP} --by --reason",
        "done": f"{STEP} --minutes",
        "note": f"{STEP} --text",
        "away": f"{STEP} --from --until",
        "plan": "PLAN --today --out --json --time-limit --evaluations --target --seed --threads"
        " --details --hl7",
        "export": f"PLAN {INPUT} --accept --json",
        "write": "PLAN --today --out --hl7",
    },
    "users": {
        **dict.fromkeys(["add", "change"], "NAME --role --specialty --names --data"),
        **dict.fromkeys(["password", "sign-out", "remove", "reinstate"], "NAME --data"),
        "list": "--data",
    },
}
CHOICES = {
    "--by": ["specialty", "surgeon"],
    "--date-order": ["dmy", "mdy"],
    "--durations": ["booked", "learned"],
    "--method": ["sweep", "brkga-ql", "sa", "ils", "hybrid"],
    "--prefer": ["stability", "makespan", "cost"],
    "--queue": ["need", "priority", "cost"],
    "--style": ["hospital", "ward"],
}


def parameters(function):
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty, default=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature(bare))[1:-1].replace(",", "")


def commands_of(parser):
    # argparse has no public way to list them.
    [commands] = [a for a in parser._actions if a.nargs == argparse.PARSER]
    return commands.choices


def arguments(of=None):
    """Each command, with the spellings and the action of each of its arguments."""
    commands = commands_of(cli.build_parser())
    return [
        (command, spelling, action)
        for command, parser in (commands_of(commands[of]) if of else commands).items()
        for action in parser._actions
        for spelling in action.option_strings or [action.metavar]
        if action.dest != "help"
    ]


def test_the_public_names_are_these():
    assert sorted(orsched.__all__) == sorted([*PARAMETERS, *OTHER_NAMES])
    assert [name for name in orsched.__all__ if not hasattr(orsched, name)] == []


def test_functions_and_classes_keep_their_parameters():
    assert {name: parameters(getattr(orsched, name)) for name in PARAMETERS} == PARAMETERS


def test_methods_keep_their_parameters():
    assert {method: parameters(method) for method in METHODS} == METHODS


def test_what_is_returned_keeps_its_fields_and_properties():
    assert {kind: parameters(kind) for kind in RETURNED} == RETURNED
    for kind, names in PROPERTIES.items():
        assert [name for name in names.split() if not hasattr(kind, name)] == []


@pytest.mark.parametrize(
    ("error", "built_in"),
    [(orsched.InputError, ValueError), (orsched.MissingExtraError, ImportError)],
)
def test_errors_can_be_caught_as_ours_or_as_pythons(error, built_in):
    assert issubclass(error, orsched.OrschedError)
    assert issubclass(error, built_in)


def test_the_manual_names_all_that_is_public():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    code = " ".join(re.findall(r"```.*?```|`.*?`", page, re.DOTALL))
    members = [method.__name__ for method in METHODS] + " ".join(PROPERTIES.values()).split()
    assert {*orsched.__all__, *members} - set(re.findall(r"\w+", code)) == set()


def test_every_module_of_the_earlier_layout_still_imports():
    listed = Path(__file__).parent / "fixtures" / "module-paths.txt"
    for path in listed.read_text(encoding="utf-8").split():
        module = import_module(path)
        assert module.__name__ == (old_paths.present_path(path) or path)
        assert module is import_module(module.__name__)


def test_a_pickle_that_names_an_old_path_loads():
    # A class, and a call of one, as the first protocol writes them.
    assert pickle.loads(b"corsched.search.brkga\nBrkgaQl\n.") is orsched.BrkgaQl
    step = pickle.loads(b"corsched.search.run\nImprovement\n(F0.5\nI7\nI90\nI0\nI0\ntR.")
    assert step == Improvement(0.5, 7, 90, 0, 0)


@pytest.mark.parametrize(("of", "kept"), [(None, FLAGS), *ACTIONS.items()])
def test_commands_keep_their_flags(of, kept):
    found = defaultdict(set)
    for command, spelling, _ in arguments(of):
        found[command].add(spelling)
    assert found == {command: set(flags.split()) for command, flags in kept.items()}


def test_flags_keep_their_choices():
    found = {
        spelling: list(a.choices)
        for _, spelling, a in arguments()
        if a.choices and a.option_strings
    }
    assert found == CHOICES


def test_a_flag_is_read_alike_by_every_command_that_has_it():
    forms = defaultdict(set)
    for _, spelling, action in arguments():
        forms[spelling].add((type(action), action.type, action.nargs, action.metavar))
    # A plan can go to several files, an instance goes to one, and a comparison to a folder. The
    # board alone can start without an input. An emergency is within hours, a comparison in percent.
    differing = [spelling for spelling in forms if len(forms[spelling]) > 1]
    assert differing == ["INPUT", "--out", "--within"]
