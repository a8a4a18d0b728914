"""Guesses the code page of text that is not Unicode."""

from __future__ import annotations

import re

from charset_normalizer import from_bytes

from orsched.errors import InputError

# What Excel saves CSV in, on Windows, the old Mac and DOS. The likeliest comes first.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp1254", "cp1253", "cp1257"),
    *("cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"),
)
_FOREIGN_CELL = re.compile(rb"[^,;\t\r\n\x80-\xff]{0,40}[\x80-\xff][^,;\t\r\n]*")


def guess_code_page(data: bytes, source: str) -> str:
    # A table is mostly digits, which would drown the few names that tell code pages apart.
    sample = b" ".join(dict.fromkeys(_FOREIGN_CELL.findall(data[:1_000_000]))) or data
    chaos = {}
    for code_page in _CODE_PAGES:
        try:
            data.decode(code_page)
        except UnicodeDecodeError:
            continue
        match = from_bytes(sample, cp_isolation=[code_page], threshold=10).best()
        if match is not None:
            chaos[code_page] = match.chaos
    if not chaos:
        raise InputError(f'{source} is in an unknown encoding: save it as "CSV UTF-8"')
    return next(page for page in chaos if chaos[page] <= min(chaos.values()) + 0.1)
