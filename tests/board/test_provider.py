"""Signing in with OpenID Connect."""

import shutil

import pytest
import trustme
from joserfc import jwt
from playwright.sync_api import expect

from orsched.board.team.address import TeamAddress
from orsched.board.team.provider_settings import load_provider_settings
from orsched.errors import InputError
from providers import (
    CLIENT,
    OTHER_KEY,
    LyingProvider,
    glewlwyd,
    settings_file,
    signed_with_the_public_key,
    unsigned,
)
from teams import PASSWORD, TeamBoard, free_port


@pytest.fixture
def provider():
    with LyingProvider() as own:
        yield own
        own.shutdown()


@pytest.fixture
def team(tmp_path, provider):
    settings = load_provider_settings(settings_file(tmp_path, provider.issuer))
    with TeamBoard(tmp_path / "data", provider=settings) as own:
        yield own


def way_back(member):
    return member.web.get(member.web.get("sign-in-at-provider").headers["location"]).headers[
        "location"
    ]


def standing(team, altered=lambda url: url):
    """That of whoever the provider signs in, or None if they are refused."""
    member = team.stranger()
    status = member.web.get(altered(way_back(member))).status_code
    found = member.web.post("do/plans", content=b"{}")
    assert (status, found.status_code) in ((303, 200), (403, 401))
    return found.json()["user"]["standing"] if status == 303 else None


@pytest.mark.parametrize(
    ("groups", "role"),
    [
        (["eyes"], "booker of Eyes"),
        ("theatre admins", "admin"),
        (["wards", "general", "eyes", "canteen"], "booker of Eyes and General"),
        (["wards", "surgeons"], "viewer, with names"),
        (["wards", "eye surgeons"], "viewer"),
        (["canteen"], None),
        (None, None),
    ],
)
def test_the_role_comes_from_the_claim(team, provider, groups, role):
    provider.claims = {"groups": groups}
    assert standing(team) == role


@pytest.mark.parametrize(
    "claims",
    [
        *({"nonce": "another"}, {"nonce": None}, {"iss": "http://127.0.0.1:1"}, {"iss": None}),
        *({"aud": "another"}, {"aud": "another", "azp": CLIENT}, {"aud": None}),
        *({"exp": 1_000_000_000}, {"exp": None}, {"sub": None}),
    ],
    ids=str,
)
def test_a_token_with_a_wrong_claim_is_refused(team, provider, claims):
    assert standing(team)
    provider.claims = claims
    assert standing(team) is None


@pytest.mark.parametrize(
    "sign",
    [
        unsigned,
        signed_with_the_public_key,
        lambda _: None,
        lambda _: "no.token",
        lambda claims: jwt.encode({"alg": "RS256", "kid": "one"}, claims, OTHER_KEY),
    ],
)
def test_a_token_that_the_provider_has_not_signed_is_refused(team, provider, sign):
    provider.sign = sign
    assert standing(team) is None


def test_a_wrong_state_another_browser_and_a_second_use_are_refused(team):
    assert standing(team, lambda url: url[:-1]) is None
    assert standing(team, lambda url: url.partition("&state")[0]) is None
    assert standing(team, lambda url: f"{url}&iss=http://127.0.0.1:1") is None
    assert standing(team, lambda url: url.replace("code=x", "error=access_denied")) is None
    member = team.stranger()
    url = way_back(member)
    assert team.stranger().web.get(url).status_code == 403
    assert [member.web.get(url).status_code for _ in range(2)] == [303, 403]


def test_claims_that_the_token_lacks_are_asked_for(team, provider):
    provider.claims, provider.userinfo = {"groups": None}, {"sub": "1", "groups": ["wards"]}
    assert standing(team) == "viewer"
    provider.userinfo["sub"] = "somebody else"
    assert standing(team) is None


def test_an_account_follows_its_subject_and_cannot_be_taken_over_by_a_name(team, provider):
    assert standing(team)
    provider.claims = {"preferred_username": "renamed", "groups": ["wards"]}
    assert standing(team) == team.accounts.user("clerk").standing == "viewer"
    for name in ("Clerk", "admin", "(on the server)"):
        provider.claims = {"sub": "2", "preferred_username": name}
        assert standing(team) is None
    provider.claims = {}
    team.accounts.remove("clerk")
    assert standing(team) is None
    assert team.stranger().sign_in("clerk", "").status_code == 401


def test_a_provider_that_is_wrong_or_down_is_said_to_have_failed(team, provider, caplog):
    member, provider.described = team.stranger(), {"issuer": "http://127.0.0.1:1"}
    assert "look at the board" in member.web.get("sign-in-at-provider").text
    assert "mismatching_issuer" in caplog.text
    provider.described = {}
    url = way_back(member)
    provider.shutdown()
    provider.server_close()
    assert "look at the board" in member.web.get(url).text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("https://", "http://", "issuer must begin with https"),
        ('role = "admin"', 'role = "admins"', 'roles, theatre admins: "admins" is no role'),
        ("specialties = [", "specialty = [", 'is it "specialties"'),
        ('["Eyes"] }', "[] }", "specialties is empty"),
        ('"secret"', '"lacking"', "lacking"),
        ("version = 1", "version = 2", "must begin with format"),
    ],
)
def test_wrong_settings_are_refused_with_their_place(tmp_path, old, new, message):
    path = settings_file(tmp_path, "https://login.example")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_provider_settings(path)


@pytest.mark.skipif(not shutil.which("glewlwyd"), reason="it needs Debian's glewlwyd")
def test_signing_in_at_a_real_provider_in_chromium(tmp_path, browser):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "own.pem"
    )
    # Another host than the provider's, so that the way back crosses sites as it really does.
    address = TeamAddress.checked(
        f"https://127.0.0.1:{free_port()}/", certificate=tmp_path / "own.pem"
    )
    groups = {"clerk": ["canteen", "eyes"], "cook": ["canteen"]}

    def sign_in(name):
        page = browser.new_context(ignore_https_errors=True, locale="en").new_page()
        page.goto(address.url)
        page.get_by_role("link", name="Sign in with your hospital account").click()
        page.locator("#username").fill(name)
        page.locator("#password").fill(PASSWORD)
        page.locator("#loginbut").click()
        page.get_by_role("button", name="Continue").click()
        return page

    with glewlwyd(
        tmp_path, authority.issue_cert("localhost"), f"{address.url}signed-in", groups
    ) as issuer:
        more = 'scopes = []\nauthority_certificate = "authority.pem"'
        settings = load_provider_settings(settings_file(tmp_path, issuer, more))
        with TeamBoard(tmp_path / "data", address, settings) as team:
            team.loaded()
            page = sign_in("clerk")
            page.get_by_role("link", name="cases").click()
            expect(page.locator("#queue .case")).to_have_count(10)
            page.get_by_role("button", name="clerk").click()
            expect(page.locator("#dialog")).to_contain_text("Your role is booker of Eyes.")
            page.get_by_role("button", name="Sign out").click()
            expect(page.locator("#sign-in")).to_be_visible()
            expect(sign_in("cook").get_by_role("alert")).to_contain_text(
                "has no role on this board"
            )
