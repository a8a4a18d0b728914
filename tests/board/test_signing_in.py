import json
import logging
import ssl
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import trustme

from boards import Refused
from orsched.board import actions
from orsched.board.team.address import TeamAddress
from orsched.board.team.throttle import Throttle, TooManyAttemptsError
from orsched.errors import InputError
from teams import FILES, PASSWORD, SHOWN, Member, TeamBoard, free_port


def is_in(member, query=""):
    status = member.web.post(f"do/plans{query}", content=b"{}").status_code
    return {200: True, 401: False}[status]


@pytest.fixture
def wait(team):
    """Moves the clock of the sessions on."""
    ahead = [0.0]
    team.team.sign_ins.clock = lambda: time.time() + ahead[0]
    return lambda minutes: ahead.__setitem__(0, ahead[0] + 60 * minutes)


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(team):
    member = team.stranger()
    for name, password in (("admin", "wrong"), ("<nobody>", PASSWORD), ("admin", "")):
        response = member.sign_in(name, password)
        assert (response.status_code, is_in(member)) == (401, False)
        assert "The name or the password is wrong." in response.text
        assert "<nobody>" not in response.text
    assert member.sign_in(" ADMIN ").headers["location"] == team.address
    assert member.ask("plans")["user"]["name"] == "admin"
    stored = team.stored_text()
    assert b"$argon2id$" in stored
    assert not any(
        own.encode() in stored for own in (PASSWORD, "nobody", *member.web.cookies.values())
    )


def test_a_session_ends_when_idle_and_in_any_case(team, wait):
    active, idle = team.member("admin"), team.member("admin")
    wait(20)
    assert (is_in(active), is_in(idle, "?idle")) == (True, True)
    wait(20)
    assert (is_in(active), is_in(idle)) == (True, False)
    for minutes in range(60, 13 * 60, 20):
        wait(20)
        assert is_in(active) == (minutes < 12 * 60)


def test_signing_out_ends_that_session_on_the_server(team):
    one, other = team.member("admin"), team.member("admin")
    copy = team.stranger(cookies=dict(one.web.cookies))
    assert is_in(copy)
    one.send("sign-out", b"")
    assert (is_in(copy), is_in(other)) == (False, True)


@pytest.mark.parametrize("action", ["remove_account", "end_sessions"])
def test_an_admin_shuts_a_user_out_at_once_also_a_page_that_waits(team, action):
    clerk, admin = team.member("clerk"), team.member("admin")
    mark = json.loads(clerk.send("changes", b"{}"))["mark"]
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(clerk.web.post, "changes", json={"mark": mark})
        time.sleep(0.2)
        listed = admin.ask(action, name="Clerk")
        assert waiting.result(20).status_code == 401
    assert [(own["name"], own["sessions"]) for own in listed] == [("admin", 1), ("clerk", 0)]
    assert clerk.sign_in("clerk").status_code == (401 if action == "remove_account" else 303)
    with pytest.raises(Refused, match="cannot remove your own"):
        admin.ask("remove_account", name="admin")


def test_changing_a_password_needs_the_old_one_and_ends_the_other_sessions(team):
    one, other = team.member("clerk"), team.member("clerk")

    def change(old, new):
        return one.web.post("password", json={"present password": old, "new password": new})

    assert "present password is wrong" in change("wrong", "a good new password").text
    assert "from 12 to" in change(PASSWORD, "short").text
    assert "too easy" in change(PASSWORD, "clerkclerk111").text
    assert change(PASSWORD, "a good new password").status_code == 200
    assert (is_in(one), is_in(other)) == (True, False)
    assert [
        other.sign_in("clerk", own).status_code for own in (PASSWORD, "a good new password")
    ] == [401, 303]


def test_repeated_failures_hold_back_even_the_right_password(team):
    member, now = team.stranger(), [0.0]
    team.team.sign_ins.clock = lambda: now[0]
    assert [member.sign_in("admin", "wrong").status_code for _ in range(4)] == [401, 401, 401, 429]
    assert "try again in 1 second" in member.sign_in("admin").text
    now[0] += 1
    assert member.sign_in("admin").status_code == 303


def attempts_in_a_day(name_of, address_of):
    now, count = [0.0], 0
    throttle = Throttle(lambda: now[0])
    while now[0] < 86_400:
        try:
            throttle.attempt(name_of(count), address_of(count))
            count += 1
        except TooManyAttemptsError:
            now[0] += 10
    return count


def test_guessing_is_slow_for_one_name_and_from_one_address():
    assert 100 < attempts_in_a_day(lambda _: "admin", str) < 700
    assert 100 < attempts_in_a_day(str, lambda _: "10.0.0.1") < 700


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"url": "http://board.example/", "host": "0.0.0.0"}, "needs TLS"),
        ({"url": "http://127.0.0.1:8000/", "host": "0.0.0.0"}, "needs TLS"),
        ({"url": "http://board.example/"}, "needs TLS"),
        ({"url": "https://board.example/"}, "needs TLS"),
        ({"url": "http://board.example/", "proxies": ["10.0.0.1"]}, "must begin with https"),
        ({"url": "https://board.example/", "proxies": ["10.0.0.1"]}, "give the --port"),
        ({"url": "https://board.example/", "port": 1, "proxies": ["0.0.0.0/0"]}, "trust every"),
        ({"url": "https://board.example/", "port": 1, "proxies": ["proxy"]}, "an IP address"),
        ({"url": "https://board.example/", "certificate": __file__}, "not a certificate"),
        ({"url": "https://board.example/", "certificate": "lacking"}, "cannot read"),
        ({"url": "board.example"}, "the address that users open"),
        ({"url": "https://board.example:x/"}, "the address that users open"),
    ],
)
def test_an_unsafe_or_unclear_address_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        TeamAddress.checked(**given)


def test_with_its_own_certificate_it_serves_tls_and_a_secure_cookie(tmp_path):
    authority, trusted = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trusted)
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "own.pem"
    )
    address = TeamAddress.checked(
        f"https://localhost:{free_port()}/theatres", certificate=tmp_path / "own.pem"
    )
    with TeamBoard(tmp_path, address) as team:
        member = team.stranger(verify=trusted)
        headers = member.sign_in("admin").headers
        assert headers["set-cookie"].startswith("__Host-orsched")
        assert {"HttpOnly", "Secure", "SameSite=lax"} <= {*headers["set-cookie"].split("; ")}
        assert "max-age" in headers["strict-transport-security"]
        assert member.load(FILES)["id"] == 1
        assert member.web.get(address.url[:-1]).headers["location"] == address.url
        assert member.web.get(f"{address.origin}/do/plans").status_code == 403


def test_another_host_or_another_sites_page_is_refused(team):
    admin = team.member("admin")
    for headers in (
        {"Host": "other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        for path in ("do/plans", "sign-in"):
            assert admin.web.post(path, content=b"{}", headers=headers).status_code == 403


@pytest.mark.parametrize(
    ("proxy", "proto", "status"),
    [("127.0.0.1", "https", 303), ("127.0.0.1", "http", 403), ("192.0.2.1", "https", 403)],
)
def test_only_the_trusted_proxy_is_believed(tmp_path, proxy, proto, status):
    address = TeamAddress.checked("https://board.example", port=free_port(), proxies=[proxy])
    headers = {
        "Host": "board.example",
        "X-Forwarded-Proto": proto,
        "X-Forwarded-For": "1.1.1.1, 192.0.2.7",
    }
    with TeamBoard(tmp_path, address) as team:
        member = Member(f"http://127.0.0.1:{address.port}/", headers=headers)
        assert member.sign_in("admin").status_code == status
        signed_in = [own.what for own in team.plans.audit.search(user="admin")]
        assert signed_in == ["Signed in from 192.0.2.7"] * (status == 303)
        assert member.web.get("health", headers={"Host": "monitor"}).json() == {"status": "ok"}


def test_the_health_route_tells_of_a_store_that_is_gone(team, tmp_path):
    team.plans.store.path.rename(tmp_path / "away")
    response = team.stranger().web.get("health")
    assert (response.status_code, response.json()) == (503, {"status": "failing"})


def test_the_log_has_requests_and_failures_but_nothing_of_a_patient(team, caplog, monkeypatch):
    caplog.set_level(logging.INFO, "orsched.board")
    monkeypatch.setattr(logging.getLogger("uvicorn"), "propagate", True)
    admin = team.member("admin")
    plan = admin.load({"SECRET.csv": FILES["cases.csv"], "hours.csv": FILES["hours.csv"]}, **SHOWN)
    plan = admin.book(plan, "note", "C01", note="SECRET")
    for path in ("audit.csv?case=C01", "plans/1.SECRET", "SECRET/C01"):
        admin.web.get(path)
    team.stranger().sign_in("SECRET", "SECRET")
    monkeypatch.setattr(actions.showing, "case_booking", lambda _, surgery: {}[surgery.id])
    assert admin.web.post("do/case", json={"plan": 1, "case": "C01"}).status_code == 500
    team.close()
    assert "127.0.0.1 admin POST /do/book 200" in caplog.text
    assert "KeyError, which is a bug in orsched" in caplog.text
    assert not any(word in caplog.text for word in ("SECRET", "C01"))
