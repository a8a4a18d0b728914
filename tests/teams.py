"""A running board for a team, and its members."""

import socket
import time
from functools import cache

import httpx2

from boards import Board, Client, Refused
from orsched.board.accounts import Accounts
from orsched.board.team import passwords
from orsched.board.team.address import TeamAddress
from orsched.board.team.sign_ins import SignIns
from orsched.board.team.signing_in import SigningIn
from orsched.board.users import User

PASSWORD = "correct horse battery"
# The odd ones are of General, and the even ones of Eyes. Each list takes three.
KINDS = ("Cataract,Eyes,Eye surgeon", "Hernia,General,General surgeon")
CASES = "Case ID,Name,Hospital number,Procedure,Specialty,Surgeon,Duration (min),Turnover\n"
# Tests search whole files for these numbers. A short one would turn up in time stamps and tokens.
NUMBER_STEM = "94837261"
CASES += "".join(
    f"C{n:02},SECRET {n},{NUMBER_STEM}{n:02},{KINDS[n % 2]} {n},100,20\n" for n in range(1, 21)
)
HOURS = "Theatre,Date,Start,End\n" + "".join(
    f"{room},2031-03-0{day},08:00,14:00\n" for day in (3, 4) for room in ("East", "West")
)
FILES = {"cases.csv": CASES, "hours.csv": HOURS}
SHOWN = {"show": "Name, Hospital number", "timezone": "Europe/London"}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as own:
        return own.getsockname()[1]


@cache
def password_hash():
    return passwords.hashed(PASSWORD, "-")


def eventually(found, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.02)
    return value


class Member(Client):
    """It keeps its cookies, and follows no redirection."""

    def __init__(self, address, **options):
        super().__init__(address)
        self.web = httpx2.Client(
            base_url=address, trust_env=False, timeout=120, **{"verify": False, **options}
        )

    def send(self, path="", data=None, method=None, headers=None):
        method = method or ("GET" if data is None else "POST")
        response = self.web.request(method, path, content=data, headers=headers)
        if response.status_code != 200:
            raise Refused(response.status_code, response.text)
        return response.content

    def sign_in(self, name, password=PASSWORD):
        return self.web.post("sign-in", data={"name": name, "password": password})

    def book(self, plan, step, case, **fields):
        return self.ask("book", plan, step=step, cases=[case], **fields)


class TeamBoard(Board):
    def __init__(self, folder, address=None, provider=None, **options):
        address = address or TeamAddress.checked(f"http://127.0.0.1:{free_port()}/")

        def team(store):
            self.accounts = Accounts(store)
            if not self.accounts.all():
                self.accounts.add(User("admin", "admin"), password_hash())
            return SigningIn(store, address, SignIns(store, 30, 12), provider)

        self._members = []
        super().__init__(folder, team=team, **options)

    def stranger(self, **options):
        self._members.append(Member(self.address, **options))
        return self._members[-1]

    def member(self, name, role="booker", *specialties, names=False):
        """Signed in, with an account that is added if there is none."""
        if name not in (own.user.name for own in self.accounts.all()):
            self.accounts.add(User(name, role, specialties, names), password_hash())
        found = self.stranger()
        assert found.sign_in(name).status_code == 303
        return found

    def loaded(self):
        return self.member("admin").load(FILES, **SHOWN)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for own in self._members:
            own.web.close()
        self.close()
