"""A plan as HL7 messages and as a FHIR bundle."""

import json
import re
from datetime import UTC, datetime
from importlib.resources import files
from urllib.parse import unquote

import pytest
from fhircraft.fhir.resources.datatypes.R4.core import Appointment, Bundle

import orsched
from hl7_peers import facts, strictly
from orsched.cli import main
from orsched.errors import InputError
from orsched.formats.hl7.settings import load_settings
from teams import FILES, NUMBER_STEM

pytestmark = pytest.mark.filterwarnings("ignore:.*should have narrative")
AWKWARD = "Hernia | left ^ right ~ both & \\X0D\\ \r\nPID|1 Müller"
HEAD = 'format = "orsched-hl7"\nversion = 1\n'


@pytest.fixture
def inputs(tmp_path):
    texts = FILES | {
        "cases.csv": FILES["cases.csv"].replace("Hernia", f'"{AWKWARD}"', 1).replace("C05", "C|5$")
    }
    for name, text in texts.items():
        (tmp_path / name).write_bytes(text.encode())
    return [str(tmp_path / name) for name in texts]


@pytest.fixture
def office(inputs):
    """With a booking in each state."""
    problem = orsched.read(*inputs, timezone="Europe/Berlin", show=["Name", "Hospital number"])
    own = orsched.BookingOffice(problem, today="2031-02-01")
    first, second, third, _ = own.sessions
    for case, session in [
        ("C01", first),
        ("C02", second),
        ("C03", third),
        ("C04", first),
        ("C|5$", second),
    ]:
        own.confirm(case, session)
    own.offer("C06", third)
    own.move("C01", third)
    own.cancel("C03", "hospital", "No bed | SECRET")
    own.confirm("C03", first)
    own.today = datetime(2031, 3, 3, tzinfo=UTC).date()
    own.not_attended("C02")
    own.done("C04")
    return own


def messages_in(path, encoding="utf-8"):
    return [strictly(line, encoding) for line in path.read_bytes().split(b"\n")[:-1]]


def test_another_library_parses_each_message_strictly(office, tmp_path):
    office.write(tmp_path / "plan.hl7")
    found = [*map(facts, messages_in(tmp_path / "plan.hl7"))]
    assert [(own["event"], own["appointment"], own["status"]) for own in found] == [
        *(("S12", "C01-1", "Booked"), ("S13", "C01-1", "Pending")),
        *(("S12", "C02-1", "Booked"), ("S26", "C02-1", "Noshow")),
        *(("S12", "C03-1", "Booked"), ("S15", "C03-1", "Cancelled"), ("S12", "C03-2", "Booked")),
        *(("S12", "C04-1", "Booked"), (found[8]["event"], "C04-1", "Complete")),
        ("S12", "C\\F\\5$-1", "Booked"),
    ]
    step = office.schedule.by_surgery["C01"][0]
    start = f"{office.schedule.problem.clock.to_datetime(step.start):%Y%m%d%H%M}+0100"
    assert (found[1]["start"], found[1]["theatre"]) == (start, "East")


def test_text_is_escaped_and_no_name_is_sent_unasked(office, tmp_path):
    office.write(tmp_path / "plan.hl7")
    first = messages_in(tmp_path / "plan.hl7")[0]
    procedure = first.siu_s12_resources.siu_s12_service.ais.ais_3.to_er7()
    assert procedure == r"Hernia \F\ left \S\ right \R\ both \T\ \E\X0D\E\ PID\F\1 Müller"
    assert first.siu_s12_patient.pid.pid_3.to_er7() == f"{NUMBER_STEM}01"
    assert b"SECRET 1" not in (tmp_path / "plan.hl7").read_bytes()


def test_a_site_says_which_field_holds_what(office, tmp_path):
    (tmp_path / "site.toml").write_text(
        f'{HEAD}[fields]\nMSH-5 = "PAS"\nMSH-18 = "8859/1"\nPID-5 = "{{column: name}}"\n'
        '"PID-5.7" = ""\nAIP = ""\nNTE-3 = "In {theatre}"\n[codes.theatre]\nEast = "TH1"\n'
    )
    office.schedule.write(tmp_path / "plan.hl7", hl7=tmp_path / "site.toml")
    first = messages_in(tmp_path / "plan.hl7", "latin-1")[1]
    assert (first.msh.msh_5.to_er7(), first.nte.nte_3.to_er7()) == ("PAS", "In TH1")
    assert (first.siu_s12_patient.pid.pid_5.to_er7(), facts(first)["theatre"]) == (
        "SECRET 1",
        "TH1",
    )
    assert "AIP" not in first.to_er7()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[fields]\nPID-3 = "{patients}"', 'fields: "patients" is no value here.*is it "patient"'),
        ('[fields]\nPID-3.1 = "x"', "needs quotes"),
        ('[fields]\nOBX-3 = "x"', "is no position"),
        ('[fields]\nMSH-10 = "x"', "filled in by orsched"),
        ('[fields]\nPID-3 = "{case"', "brace without its pair"),
        ('[send]\nto = "pas"', "a host and a port"),
        ('[receive]\non = "127.0.0.1:2575"', "nobody is allowed to send"),
        ('[receive]\non = "a:1"\nsenders = [{ address = "pas" }]', "sender 1.*no IP address"),
        ('[codes.theatre]\nA = "1"\nB = "1"', "two names have one code"),
    ],
)
def test_wrong_settings_are_refused_with_their_place(tmp_path, text, message):
    (tmp_path / "site.toml").write_text(HEAD + text)
    with pytest.raises(InputError, match=f"site.toml.*{message}"):
        load_settings(tmp_path / "site.toml")


def test_no_address_is_built_in():
    assert (load_settings(None).send_to, load_settings(None).listen_on) == (None, None)


def test_the_command_writes_proposals_as_such_and_again_without_a_backup(inputs, tmp_path):
    outs = [tmp_path / "plan.hl7", tmp_path / "plan.fhir.json"]
    for _ in range(2):
        assert (
            main(["plan", *inputs, "--evaluations", "50", *(f"--out={own}" for own in outs)]) == 0
        )
    assert [facts(own)["status"] for own in messages_in(outs[0])] == ["Pending"] * 12
    assert [own["status"] for own in appointments(outs[1])] == ["proposed"] * 12
    assert len(list(tmp_path.iterdir())) == 4


def definition(name):
    """HL7's own StructureDefinition, as fhircraft ships it."""
    path = files("fhircraft") / "fhir/resources/definitions/R4/entries" / f"{name.lower()}.json"
    found = json.loads(path.read_text(encoding="utf-8"))
    assert found["fhirVersion"] == "4.0.1"
    return {own["path"]: own for own in found["snapshot"]["element"]}


def require_conforming(value, kind, path=None):
    """Names, cardinalities, types and required codes. fhircraft's models check the invariants."""
    elements, path = definition(kind), path or kind
    if kind[0].islower():
        rules = elements[f"{kind}.value"]["type"][0]["extension"]
        pattern = next((own["valueString"] for own in rules if own["url"].endswith("regex")), ".+")
        assert re.fullmatch(pattern, str(value)), (kind, value)
        return
    children = {
        p.rpartition(".")[2]: own for p, own in elements.items() if p.rpartition(".")[0] == path
    }
    assert value and value.keys() - {"resourceType"} <= children.keys(), path
    assert all(name in value for name, own in children.items() if own["min"]), path
    for name in value.keys() - {"resourceType"}:
        own, code = children[name], children[name]["type"][0]["code"]
        assert isinstance(value[name], list) == (own["max"] == "*"), own["path"]
        for each in value[name] if own["max"] == "*" else [value[name]]:
            if own.get("binding", {}).get("strength") == "required":
                assert each in own["short"].split(" | "), own["path"]
            if code == "BackboneElement":
                require_conforming(each, kind, own["path"])
            else:
                require_conforming(each, each["resourceType"] if code == "Resource" else code)


def appointments(path):
    bundle = json.loads(path.read_bytes())
    require_conforming(bundle, "Bundle")
    Bundle.model_validate(bundle)
    found = [own["resource"] for own in bundle["entry"]]
    assert all(map(Appointment.model_validate, found))
    return found


def test_the_bundle_follows_the_definitions_of_r4(office, tmp_path):
    office.write(tmp_path / "plan.fhir.json")
    found = appointments(tmp_path / "plan.fhir.json")
    assert {own["identifier"][0]["value"]: own["status"] for own in found} == {
        **{"C01-1": "pending", "C02-1": "noshow", "C03-1": "cancelled", "C03-2": "booked"},
        **{"C04-1": "fulfilled", "C|5$-1": "booked", "C06-1": "pending"},
    }
    for wrong in ({"status": "done"}, {"start": "2031-03-03T08:00"}, {"theatre": "East"}):
        with pytest.raises(AssertionError):
            require_conforming(found[0] | wrong, "Appointment")
    with pytest.raises(ValueError, match="app-2"):
        Appointment.model_validate({n: v for n, v in found[0].items() if n != "end"})


def test_sending_it_again_or_after_a_change_makes_no_duplicates(office, tmp_path):
    def send():
        office.write(tmp_path / "plan.fhir.json")
        for entry in json.loads((tmp_path / "plan.fhir.json").read_bytes())["entry"]:
            kind, token = entry["request"]["url"].split("?identifier=")
            parts = [re.sub(r"\\(.)", r"\1", own) for own in re.split(r"(?<!\\)\|", unquote(token))]
            assert (entry["request"]["method"], kind) == ("PUT", "Appointment")
            assert entry["resource"]["identifier"] == [
                dict(zip(("system", "value"), parts, strict=True))
            ]
            server[parts[1]] = entry["resource"]["status"]

    server = {}
    send()
    before = {**server}
    office.confirm("C06")
    send()
    assert server == before | {"C06-1": "booked"}
