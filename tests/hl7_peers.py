"""Other systems for the tests of HL7. They use hl7apy, which the board does not."""

import socket
import socketserver
import threading
import time

from hl7apy.consts import VALIDATION_LEVEL
from hl7apy.parser import parse_message

BEGIN, END = b"\x0b", b"\x1c\r"


def strictly(data, encoding="utf-8"):
    message = parse_message(data.decode(encoding).rstrip("\r\n"), VALIDATION_LEVEL.STRICT)
    assert message.validate()
    return message


def facts(message):
    """Those of an SIU message, with the usual settings."""
    booking = message.sch
    return {
        "event": message.msh.msh_9.msg_2.value,
        "case": booking.sch_1.ei_1.value,
        "appointment": booking.sch_2.ei_1.value,
        "status": booking.sch_25.ce_1.value,
        "start": booking.sch_11.tq_4.ts_1.to_er7(),
        "theatre": message.siu_s12_resources.siu_s12_location_resource.ail.ail_3.pl_2.value,
    }


def blocks(connection):
    data = b""
    while part := connection.recv(65536):
        *whole, data = (data + part).split(END)
        yield from (block.removeprefix(BEGIN) for block in whole)


class Hospital(socketserver.ThreadingTCPServer):
    """Keeps appointments, and records as a fault whatever makes no sense in its order.

    `behaviour` says for each message: AA, AE, AR, "drop", "store and drop", "delay" or "stray".
    """

    def __init__(self, behaviour=lambda facts: "AA", port=0):
        super().__init__(("127.0.0.1", port), None)
        self.behaviour, self.lock = behaviour, threading.Lock()
        self.standing, self.taken, self.faults, self.seen, self.ended = {}, [], [], set(), set()
        self.address = f"127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def finish_request(self, request, _):
        try:
            for block in blocks(request):
                if not self._answer(request, strictly(block)):
                    return
        except ConnectionError:
            pass
        except Exception as error:
            self.faults.append(repr(error))

    def _answer(self, connection, message):
        own, control_id = facts(message), message.msh.msh_10.value
        with self.lock:
            how = self.behaviour(own)
            if how not in ("drop", "AE", "AR") and control_id not in self.seen:
                self.seen.add(control_id)
                self._store(own)
        time.sleep(1.3 if how == "delay" else 0)
        if "drop" in how:
            return False
        code = how if how in ("AE", "AR") else "AA"
        for about, said in [("other", "AE")] * (how == "stray") + [(control_id, code)]:
            ack = f"MSH|^~\\&|||||20310101||ACK|1|P|2.5.1\rMSA|{said}|{about}|No such SECRET\r"
            connection.sendall(BEGIN + ack.encode() + END)
        return True

    def _store(self, own):
        id_, event = own["appointment"], own["event"]
        self.taken.append(own)
        if (id_ in self.standing) == (event == "S12") or id_ in self.ended:
            self.faults.append(own)
        self.standing[id_] = own
        if event in ("S15", "S26"):
            self.ended.add(self.standing.pop(id_)["appointment"])

    def events(self):
        return [(own["event"], own["appointment"]) for own in self.taken]

    def __exit__(self, *_):
        self.shutdown()
        self.socket.close()

    daemon_threads = allow_reuse_address = True


def siu(
    event, case, start="", theatre="", *, id_="1", status="", sender="PAS", patient="", kind="P"
):
    return (
        f"MSH|^~\\&|{sender}|Main|||20310101120000||SIU^{event}|{id_}|{kind}|2.5.1\r"
        f"SCH|{case}|P-{case}||||^Ward full|||||^^^{start}||||||||||||||{status}\r"
        f"PID|1||{patient}\rRGS|1\rAIL|1||^{theatre}\r"
    )


def send(port, text):
    """The code and the reason of the answer, or None if there is none."""
    with socket.create_connection(("127.0.0.1", port), timeout=60) as connection:
        try:
            connection.sendall(BEGIN + text.encode() + END)
            block = next(blocks(connection), None)
        except ConnectionError:
            return None
    answer = block and strictly(block).msa
    return answer and (answer.msa_1.value, answer.msa_3.value)
