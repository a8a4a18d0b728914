"""The manual's own command, proxy settings and files of settings."""

import re
import shlex
import shutil
import ssl
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx2
import pytest
import trustme

from orsched.board.accounts import Accounts
from orsched.board.store import Store
from orsched.board.team.provider_settings import load_provider_settings
from orsched.board.users import User
from orsched.formats.hl7.settings import load_settings
from teams import FILES, Member, eventually, free_port, password_hash

DOCS = Path(__file__).parents[2] / "docs"


def block(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


def test_the_manuals_settings_are_valid(tmp_path):
    (tmp_path / "oidc-secret").write_text("secret")
    for page in ("it.md", "systems.md"):
        (tmp_path / page).write_text(block(page, "toml"))
    assert load_provider_settings(tmp_path / "it.md").user("x", ["surgeons"]).sees_names
    assert load_settings(tmp_path / "systems.md").codes == {"theatre": {"Theatre 1": "TH01"}}


@pytest.mark.skipif(not shutil.which("nginx"), reason="it needs nginx")
def test_the_units_command_serves_a_team_through_the_manuals_nginx(tmp_path):
    inner, outer, authority = free_port(), free_port(), trustme.CA()
    certificate, trusted = authority.issue_cert("localhost"), ssl.create_default_context()
    authority.configure_trust(trusted)
    certificate.cert_chain_pems[0].write_to_path(tmp_path / "certificate.pem")
    certificate.private_key_pem.write_to_path(tmp_path / "key.pem")
    here = {
        **{"theatres.example.org/": f"localhost:{outer}/", "theatres.example.org": "localhost"},
        **{"8000": str(inner), "443": f"127.0.0.1:{outer}", "/opt/orsched/bin/": ""},
        **{"/var/lib/orsched": str(tmp_path), "/etc/orsched": str(tmp_path), "\\\n": ""},
    }
    unit, server = (
        re.sub("|".join(map(re.escape, here)), lambda found: here[found[0]], block("it.md", kind))
        for kind in ("ini", "nginx")
    )
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {tmp_path}/{kind};" for kind in kinds)
    top = f"daemon off; pid {tmp_path}/pid; events {{}}"
    (tmp_path / "nginx.conf").write_text(f"{top} http {{ access_log off; {folders} {server} }}")
    Accounts(Store(tmp_path)).add(User("admin", "admin"), password_hash())
    board = [sys.executable, "-m", *shlex.split(re.search("ExecStart=(.*)", unit)[1])]
    member = Member(f"https://localhost:{outer}/", verify=trusted)

    def is_healthy():
        with suppress(httpx2.TransportError):
            return member.web.get("health").status_code == 200

    with ExitStack() as stack, (tmp_path / "log").open("w") as log:
        for command in (board, ["nginx", "-e", "stderr", "-c", tmp_path / "nginx.conf"]):
            stack.callback(stack.enter_context(subprocess.Popen(command, stderr=log)).terminate)
        eventually(is_healthy)
        assert member.sign_in("admin").status_code == 303
        padded = FILES["cases.csv"].replace("SECRET", "SECRET" * 1000) + "\n" * 100_000
        plan = member.book(member.load(FILES | {"cases.csv": padded}), "confirm", "C01", session=0)
        assert list(member.schedule(plan["id"]).by_surgery) == ["C01"]
        assert Member(f"http://127.0.0.1:{inner}/").web.get("sign-in").status_code == 403
    assert "admin POST /do/book 200" in (tmp_path / "log").read_text()
