"""Every route with every role, and what each role gets to see."""

import io
import json
import re
import zipfile

import pytest

from boards import Refused
from orsched.board.downloads import _PLAN_ENDINGS
from orsched.board.users import User
from orsched.board.web import BoardRoute
from teams import FILES, NUMBER_STEM, SHOWN

USERS = {
    "viewer": ("viewer",),
    "eye viewer": ("viewer", "Eyes"),
    "booker": ("booker",),
    "eye booker": ("booker", "eyes"),
    "admin": ("admin",),
    "eye admin": ("admin", "Eyes"),
}
# Written out here, so that a wrong role in the server's table shows, and a new route must be added.
WHO_MAY = {
    (None, *USERS): "/board.css /health /sign-in /sign-in-at-provider /signed-in",
    (
        *USERS,
    ): "/ /board.js /browser.js /example.xlsx /plans/{plan:digits}.{format} /changes /password "
    "/sign-out plans show figures search case history outcomes today",
    ("booker", "eye booker", "admin", "eye admin"): "work places judge slots instead bays gaps gap "
    "other_dates move give_way book pin undo redo record accept_rule",
    ("booker", "admin"): "/forecasts/{plan:digits}.{format} /drafts/{draft} restore rename accept "
    "start_search stop_search propose new_draft read_draft use_draft forecast start_forecast "
    "stop_forecast exports dismiss_export messages send_again give_up dismiss_refusal "
    "emergency remedies",
    ("admin", "eye admin"): "/audit.csv audit",
    ("admin",): "link delete accounts end_sessions remove_account",
}
ALLOWED = {
    name if name.startswith("/") else f"/do/{name}": users
    for users, names in WHO_MAY.items()
    for name in names.split()
}
GENERAL = re.compile(rf"C\d[13579]\b|SECRET 1?[13579]\b|{NUMBER_STEM}\d[13579]")


def test_every_route_lets_in_just_the_roles_that_it_should(team):
    team.loaded()
    assert all(isinstance(route, BoardRoute) for route in team.routes)
    assert {route.path for route in team.routes} == ALLOWED.keys()
    for name in (None, *USERS):
        member = team.member(name, *USERS[name]) if name else team.stranger()
        for route in sorted(team.routes, key=lambda route: route.path == "/sign-out"):
            path = route.path_format.format(plan=1, format="csv", draft="x")
            for method in route.methods:
                response = member.web.request(method, path, content=b"{}")
                status, where = response.status_code, (name, method, path)
                if name in ALLOWED[route.path]:
                    is_wrong_password = (method, path, status) == ("POST", "/sign-in", 401)
                    assert status in (200, 303, 400) or is_wrong_password or status == 429, where
                    assert response.headers.get("location") != "sign-in", where
                elif (name, path) == (None, "/"):
                    assert (status, response.headers["location"]) == (303, "sign-in")
                else:
                    assert status == (403 if name else 401), where


@pytest.fixture
def booked(team):
    """C01 to C08 have a time, in lists of both specialties, with notes, losses and an event."""
    admin, plan = team.member("admin"), team.loaded()
    proposal = admin.ask("propose", plan, event={"kind": "cancellation", "case": "C19"})["proposal"]
    plan = admin.ask("accept", plan, token=proposal["token"])
    for n in range(1, 9):
        plan = admin.book(plan, "confirm", f"C{n:02}", session=(n - 1) // 3)
    for case in ("C01", "C02"):
        plan = admin.book(plan, "note", case, note=f"SECRET {int(case[1:])}")
    for case in ("C07", "C08"):
        plan = admin.book(plan, "cancel", case, cause="hospital", reason=f"SECRET {int(case[1:])}")
    for n in (9, 10):
        plan = admin.ask("move", plan, case=f"C{n:02}", session=2)
    for n in (15, 16):
        event = {"case": f"C{n + 6}", "duration": "200", "within": "now", "alerts": f"SECRET {n}"}
        event |= {"specialty": ("Eyes", "General")[n % 2], "theatre": "West"}
        found = admin.ask("emergency", plan, event=event | {"now": f"2031-03-04 {n - 3}:30"})
        plan = admin.ask("accept", plan, token=found["choices"][0]["token"])
    why = {"anyway": True, "reason": "SECRET 13"}
    return admin.ask("move", plan, case="C13", session=1, position=3, **why)


def everything_seen(member, plan, own_cases):
    """Each answer, refusal and download that a user can get, by what was asked."""
    asked = [
        (name, {})
        for name in ("plans", "show", "figures", "history", "outcomes", "work", "gaps", "audit")
    ]
    asked += [("today", {"now": f"2031-03-0{day} 09:00"}) for day in (3, 4)]
    asked += [("gap", {"session": n}) for n in range(4)]
    for case in own_cases:
        asked += [(name, {"case": case}) for name in ("case", "places", "slots", "other_dates")]
        for session in range(4):
            asked += [(name, {"case": case, "session": session}) for name in ("judge", "instead")]
    found = {}
    for action, fields in asked:
        try:
            found[f"{action} {fields}"] = json.dumps(member.ask(action, plan, **fields))
        except Refused as refusal:
            assert refusal.status in (400, 403)
            found[f"{action} {fields}"] = str(refusal)
    found["changes"] = member.send("changes", json.dumps({"plan": plan["id"]}).encode()).decode()
    found["audit.csv"] = member.web.get("audit.csv").text
    for ending in _PLAN_ENDINGS:
        data = member.send(f"plans/{plan['id']}.{ending}")
        if ending.endswith("xlsx"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                data = re.sub(b"<.*?>", b" ", b"".join(map(archive.read, archive.namelist())))
        found[ending] = data.decode()
    return found


def having(pattern, seen):
    return {what for what, text in seen.items() if re.search(pattern, text)}


@pytest.mark.parametrize("role", ["viewer", "booker", "admin"])
def test_nothing_of_another_specialty_is_seen(team, booked, role):
    own = ["C02", "C08", "C10", "C12"]
    seen = everything_seen(team.member("eyes", role, "Eyes", names=True), booked, own)
    assert having(GENERAL, seen) == set()
    assert having("C02", seen) >= {"show {}", "changes", *_PLAN_ENDINGS}
    assert having("SECRET 2", seen) >= {"show {}", "xlsx", "lists.html"}
    assert having(f"{NUMBER_STEM}02", seen) >= {"show {}", "xlsx", "lists.html"}
    whole = everything_seen(team.member("admin"), booked, own)
    assert having(GENERAL, whole) >= {
        "show {}",
        "history {}",
        "work {}",
        "audit.csv",
        *_PLAN_ENDINGS,
    }


def test_the_reason_for_an_exception_names_no_case_of_another_specialty(team):
    admin, plan = team.member("admin"), team.loaded()
    for id_ in ("C02", "C04", "C06"):
        plan = admin.ask("move", plan, case=id_, session=0)
    event = {"case": "C21", "specialty": "General", "duration": "60", "theatre": "East"}
    found = admin.ask("emergency", plan, event=event | {"now": "2031-03-03 08:30"})
    plan = admin.ask("accept", plan, token=found["choices"][0]["token"])
    seen = everything_seen(team.member("eyes", "booker", "Eyes"), plan, ["C06"])
    assert having(GENERAL, seen) == set()
    assert having("For the emergency Other", seen) >= {"show {}", "json", "xlsx"}
    assert "Version 1 (Eyes only)" in seen["lists.html"]


def test_a_viewer_sees_names_and_free_text_only_if_allowed(team, booked):
    cases, names = ["C01", "C02", "C07"], f"SECRET|{NUMBER_STEM}"
    assert having(names, everything_seen(team.member("ward", "viewer"), booked, cases)) == set()
    allowed = everything_seen(team.member("surgeon", "viewer", names=True), booked, cases)
    assert having(names, allowed) >= {"show {}", "changes", "xlsx", "json", "fhir.json"}


def test_a_case_of_another_specialty_keeps_its_time_under_another_name(team, booked):
    plan = team.member("eyes", "viewer", "Eyes").ask("show", booked)
    assert plan["sessions"][0]["cases"] == [
        id_ if id_ == "C02" else f"Other {int(id_[1:]) // 2 + 1}"
        for id_ in booked["sessions"][0]["cases"]
    ]
    assert plan["placed"]["Other 1"]["from"] == booked["placed"]["C01"]["from"]


def test_a_booker_changes_only_their_own_specialty(team, booked):
    eyes = team.member("eyes", "booker", "Eyes")
    for action, fields in [
        ("case", {"case": "C01"}),
        ("move", {"case": "C09"}),
        ("pin", {"cases": ["C02", "C01"], "what": "x", "pinned": True}),
        ("book", {"cases": ["C01"], "step": "note", "note": "x"}),
    ]:
        with pytest.raises(Refused, match=r"403.*another specialty"):
            eyes.ask(action, booked, **fields)
    full = team.member("admin").ask("move", booked, case="C11", session=2)
    full = team.member("admin").book(full, "confirm", "C10")
    assert eyes.ask("instead", full, case="C12", session=2) is None
    with pytest.raises(Refused, match="nobody can give way"):
        eyes.ask("give_way", full, case="C12", session=2)
    with pytest.raises(Refused, match=r"403.*another specialty"):
        eyes.ask("move", full, case="C12", session=0, position=0, anyway=True)
    assert eyes.ask("show", full)["revision"] == full["revision"]
    assert "C02" not in eyes.book(full, "cancel", "C02", cause="patient")["placed"]


def test_the_refusal_of_a_late_change_names_no_case_of_another_specialty(team):
    plan = team.loaded()
    team.member("admin").ask("move", plan, case="C01", session=0)
    with pytest.raises(Refused, match=r"409.*admin has changed the list in East.*Put Other 1 in"):
        team.member("eyes", "booker", "Eyes").ask("move", plan, case="C02", session=0)


def test_drafts_and_proposals_belong_to_their_planner(team):
    one, other, plan = team.member("one"), team.member("other"), team.loaded()
    draft, _ = one.read(FILES, **SHOWN)
    with pytest.raises(Refused, match="no longer holds these files"):
        other.ask("read_draft", draft=draft)
    proposal = one.ask("propose", plan, event={"kind": "cancellation", "case": "C01"})["proposal"]
    with pytest.raises(Refused, match="409"):
        other.ask("accept", plan, token=proposal["token"])


def test_a_change_of_role_counts_at_once(team):
    plan, clerk = team.loaded(), team.member("clerk")
    assert "SECRET" in json.dumps(clerk.ask("show", plan))
    team.accounts.change(User("clerk", "viewer"))
    assert "SECRET" not in json.dumps(clerk.ask("show", plan))
    with pytest.raises(Refused, match="needs the role booker, and your role is viewer"):
        clerk.ask("move", plan, case="C01", session=0)
