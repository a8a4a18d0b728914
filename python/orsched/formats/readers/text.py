"""A file's bytes, and the text that they spell. Every format starts here, so it stays light."""

from __future__ import annotations

import codecs
import re
from os import PathLike
from pathlib import Path

from orsched.errors import InputError
from orsched.messages import Choice, Finding, Option, Text

MAX_FILE_BYTES = 200 * 2**20

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_GZIP = b"\x1f\x8b"
_JSON_OBJECT = re.compile(rb"(\xef\xbb\xbf)?\s*\{")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|head|meta|body)\b", re.IGNORECASE)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_bytes(path: str | PathLike[str]) -> bytes:
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder: name the files in it")
    try:
        with Path(path).open("rb") as file:
            # A pipe has no size to ask for, so the read is bounded too.
            too_large = Path(path).stat().st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    return data


def is_workbook(data: bytes) -> bool:
    """Whether `data` is a zip archive, as .xlsx and .ods are, or a compound file, as .xls is."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def decode(
    data: bytes, source: str, notes: list[str] | None = None, encoding: str | None = None
) -> str:
    """The text of a file. `encoding` is for one that is not Unicode; `notes` is told of a guess."""
    if data.startswith(b"%PDF"):
        raise InputError(
            f"{source} is a PDF file: give the workbook (.xlsx) or CSV file that it was "
            "printed from"
        )
    if data.startswith(_GZIP):
        data = _unpacked_json(data, source)
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data)
    # Plain ASCII may be an encoding that shifts between scripts.
    if declared is None and encoding is not None and (data.isascii() or not _is_utf8(data)):
        declared = encoding
    not_text = InputError(f"{source} is not a workbook, nor text such as CSV or JSON")
    if declared is None and _BINARY.search(data[:4096].decode("latin-1")):
        raise not_text
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared is not None:
            given = Text("not in that ", Option("encoding"))
            cause = given if declared == encoding else "damaged or cut short"
            where = f": byte {error.start} is not {declared.upper()}"
            raise InputError(Text(f"{source} is ", cause, where)) from None
        from orsched.formats.readers.code_pages import EXAMPLES, guess_code_page

        code_page = guess_code_page(data, source)
        text = data.decode(code_page)
        if notes is not None:
            remedy = Text('if names look wrong, save it as "CSV UTF-8", or ', Choice("encoding"))
            cause = f"{source} is not UTF-8 and was read as {code_page}"
            notes.append(Finding("", cause, remedy, f", such as {EXAMPLES}"))
    if "\0" in text:
        raise not_text
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z.
    if not text or text.isspace():
        raise InputError(f"{source} is empty")
    if _MARKUP.match(text):
        raise InputError(
            f"{source} is a web page or XML, as some systems export: "
            "open it in Excel and save it as .xlsx"
        )
    return text


def checked_encoding(name: object) -> str:
    try:
        "".encode(str(name))  # Refuses what is no encoding of text, such as base64, too.
        return codecs.lookup(str(name)).name
    except (LookupError, ValueError):
        from orsched.formats.readers.code_pages import EXAMPLES

        raise InputError(
            Finding(Option("encoding"), f"{name!r} is unknown", f"use one such as {EXAMPLES}")
        ) from None


def _unpacked_json(data: bytes, source: str) -> bytes:
    import gzip
    import io
    import zlib

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            if not _JSON_OBJECT.match(first := file.read(4096)):
                raise InputError(f"{source} is a compressed file: unpack it first")
            unpacked = bytearray(first)
            while len(unpacked) <= MAX_FILE_BYTES and (more := file.read(2**20)):
                unpacked += more
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source} is a compressed file that is damaged or cut short") from None
    if len(unpacked) > MAX_FILE_BYTES:
        raise InputError(f"{source} unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MB")
    return bytes(unpacked)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows in its zeros: in Latin text, every second byte is one."""
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None
