"""OpenID Connect providers on this computer: Debian's Glewlwyd, and one that can be told to lie."""

import base64
import hashlib
import json
import shutil
import sqlite3
import subprocess
import threading
import time
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import httpx2
from joserfc import jwt
from joserfc.jwk import OctKey, RSAKey

from teams import PASSWORD, eventually, free_port

CLIENT, SECRET = "board", "secret-of-the-client"
KEY, OTHER_KEY = (RSAKey.generate_key(2048, {"kid": "one"}) for _ in range(2))
SETTINGS = """format = "orsched-oidc"
version = 1
issuer = "{issuer}"
client_id = "board"
client_secret_file = "secret"
role_claim = "groups"
{more}
[roles]
"theatre admins" = {{ role = "admin" }}
eyes = {{ role = "booker", specialties = ["Eyes"] }}
general = {{ role = "booker", specialties = ["General"] }}
wards = {{ role = "viewer" }}
surgeons = {{ role = "viewer", names = true }}
"eye surgeons" = {{ role = "viewer", specialties = ["Eyes"], names = true }}
"""


def settings_file(folder, issuer, more=""):
    (folder / "secret").write_text(f"{SECRET}\n")
    (folder / "oidc.toml").write_text(SETTINGS.format(issuer=issuer, more=more))
    return folder / "oidc.toml"


class LyingProvider(ThreadingHTTPServer):
    """It signs everybody in at once. `claims` replace those of its ID token, and None drops one."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_address[1]}"
        self.claims, self.userinfo, self.described, self.asked = {}, {"sub": "1"}, {}, {}
        self.sign = lambda claims: jwt.encode({"alg": "RS256", "kid": "one"}, claims, KEY)
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def token(self, form, authorization):
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        assert base64.urlsafe_b64encode(digest).decode().rstrip("=") == self.asked["code_challenge"]
        assert base64.b64decode(authorization.split()[1]).decode() == f"{CLIENT}:{SECRET}"
        now = int(time.time())
        claims = {"iss": self.issuer, "aud": CLIENT, "sub": "1", "iat": now, "exp": now + 60}
        claims |= {"nonce": self.asked["nonce"], "preferred_username": "clerk", "groups": ["eyes"]}
        signed = self.sign({n: v for n, v in (claims | self.claims).items() if v is not None})
        return {
            "access_token": "x",
            "token_type": "Bearer",
            **({"id_token": signed} if signed else {}),
        }

    def description(self):
        ends = {
            f"{n}_endpoint": f"{self.issuer}/{n}" for n in ("authorization", "token", "userinfo")
        }
        algorithms = {"id_token_signing_alg_values_supported": ["RS256", "HS256", "none"]}
        return {
            "issuer": self.issuer,
            "jwks_uri": f"{self.issuer}/keys",
            **ends,
            **algorithms,
            **self.described,
        }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        own, address = self.server, urlsplit(self.path)
        if address.path != "/authorization":
            keys = {"keys": [KEY.as_dict(private=False)]}
            return self._send(
                {"/keys": keys, "/userinfo": own.userinfo}.get(address.path, own.description())
            )
        own.asked = dict(parse_qsl(address.query))
        back = urlencode({"code": "x", "state": own.asked["state"]})
        self._send({}, 303, Location=f"{own.asked['redirect_uri']}?{back}")

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self._send(self.server.token(form, self.headers["Authorization"]))

    def _send(self, data, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(data).encode())

    def log_message(self, *_):
        pass


def unsigned(claims):
    parts = (json.dumps(part).encode() for part in ({"alg": "none"}, claims))
    return "".join(base64.urlsafe_b64encode(part).decode().rstrip("=") + "." for part in parts)


def signed_with_the_public_key(claims):
    secret = OctKey.import_key(KEY.as_dict(private=False)["n"])
    return jwt.encode({"alg": "HS256", "kid": "one"}, claims, secret)


_GLEWLWYD = """port={port}
bind_address="127.0.0.1"
external_url="{url}"
login_url="login.html"
api_prefix="api"
static_files_path="{folder}/webapp/"
static_files_mime_types=({types})
log_mode="file"
log_file="{folder}/log"
log_level="DEBUG"
cookie_secure=1
use_secure_connection=true
secure_connection_key_file="{folder}/key.pem"
secure_connection_pem_file="{folder}/certificate.pem"
admin_scope="g_admin"
profile_scope="g_profile"
user_module_path="/usr/lib/glewlwyd/user"
client_module_path="/usr/lib/glewlwyd/client"
user_auth_scheme_module_path="/usr/lib/glewlwyd/scheme"
plugin_module_path="/usr/lib/glewlwyd/plugin"
hash_algorithm="SHA512"
database={{type="sqlite3"; path="{folder}/db"}}
"""


@contextmanager
def glewlwyd(folder, certificate, redirect, groups_of):
    """Yields its issuer. It has a user with the `PASSWORD` for each name in `groups_of`."""
    port = free_port()
    url = f"https://localhost:{port}"
    shutil.copytree("/usr/share/glewlwyd/webapp", folder / "webapp")
    page_settings = folder / "webapp" / "config.json"
    if page_settings.is_dir():  # Debian's link points at the folder in which the file is.
        shutil.rmtree(page_settings)
    found = json.loads(next(Path("/etc/glewlwyd").glob("config*/config.json")).read_text())
    page_settings.write_text(json.dumps(found | {"GlewlwydUrl": f"{url}/"}))
    certificate.private_key_pem.write_to_path(folder / "key.pem")
    certificate.cert_chain_pems[0].write_to_path(folder / "certificate.pem")
    with closing(sqlite3.connect(folder / "db")) as db, db:
        db.executescript(
            Path("/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3").read_text()
        )
        group = '"data-format":{"groups":{"multiple":true,"read":true,"write":true},'
        db.execute(
            "UPDATE g_user_module_instance SET gumi_parameters = replace(gumi_parameters, ?, ?)",
            ('"data-format":{', group),
        )
    kinds = {
        "html": "text/html",
        "css": "text/css",
        "js": "text/javascript",
        "json": "application/json",
    }
    types = ",".join(f'{{extension=".{e}"; mime_type="{kind}"}}' for e, kind in kinds.items())
    (folder / "conf").write_text(_GLEWLWYD.format(port=port, url=url, folder=folder, types=types))
    with (
        subprocess.Popen(["glewlwyd", f"--config-file={folder}/conf"]) as server,
        httpx2.Client(base_url=f"{url}/api/", verify=False, trust_env=False) as web,
    ):
        try:
            _set_up(web, f"{url}/api/oidc", redirect, groups_of)
            yield f"{url}/api/oidc"
        finally:
            server.kill()


def _set_up(web, issuer, redirect, groups_of):
    def sign_in():
        with suppress(httpx2.TransportError):
            return web.post("auth/", json={"username": "admin", "password": "password"})

    eventually(sign_in).raise_for_status()
    parameters = {
        **{"iss": issuer, "jwt-type": "rsa", "jwt-key-size": "256", "jwks-show": True},
        **{"key": KEY.as_pem(private=True).decode(), "cert": KEY.as_pem(private=False).decode()},
        **{"access-token-duration": 600, "refresh-token-duration": 600, "code-duration": 600},
        **{
            "auth-type-code-enabled": True,
            "auth-type-id-token-enabled": True,
            "pkce-allowed": True,
        },
        **{
            f"auth-type-{n}-enabled": False
            for n in ("token", "none", "password", "client", "refresh", "device")
        },
        **{"subject-type": "public", "allowed-scope": ["openid"]},
        "claims": [
            {
                "name": name,
                "user-property": own,
                "type": "string",
                "mandatory": True,
                "on-demand": False,
                "scope": [],
            }
            for name, own in (("groups", "groups"), ("preferred_username", "username"))
        ],
    }
    client = {
        **{"client_id": CLIENT, "name": "Planning board", "confidential": True, "password": SECRET},
        **{"redirect_uri": [redirect], "authorization_type": ["code"], "scope": []},
        "token_endpoint_auth_method": ["client_secret_basic"],
    }
    users = [
        {"username": name, "password": PASSWORD, "scope": ["openid"], "groups": groups}
        for name, groups in groups_of.items()
    ]
    web.put(
        "scope/openid", json={"password_required": True, "password_max_age": 0, "scheme": {}}
    ).raise_for_status()
    plugin = {"module": "oidc", "name": "oidc", "display_name": "OIDC", "parameters": parameters}
    for path, data in [
        ("mod/plugin/", plugin),
        ("client/", client),
        *(("user/", own) for own in users),
    ]:
        response = web.post(path, json=data)
        assert response.status_code == 200, (path, response.text)
