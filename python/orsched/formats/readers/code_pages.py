"""Guesses the code page of text that is not Unicode."""

from __future__ import annotations

import re
from contextlib import suppress

from charset_normalizer import from_bytes

from orsched.errors import InputError

# What Excel saves CSV in, on Windows, the old Mac and DOS. The likeliest comes first.
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHERS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950")
# Nearly any pair of bytes is a rare character of these two, so only the common ones speak for them.
_COMMON_PART = {"gb18030": "gb2312", "cp949": "euc_kr"}
EXAMPLES = "cp1252 (Western), cp1250 (Central European) or cp932 (Japanese)"

# How the Czech "če" and "řá" look in the Western code page.
_NO_SYLLABLE = re.compile("è[aeiouáéí]|ø[áéíý]", re.IGNORECASE)
_FOREIGN_CELL = re.compile(rb"[^,;\t\r\n\x80-\xff]{0,40}[\x80-\xff][^,;\t\r\n]*")


def guess_code_page(data: bytes, source: str) -> str:
    _refuse_mixture(data, source)
    # A table is mostly digits, which would drown the few names that tell code pages apart.
    sample = b" ".join(dict.fromkeys(_FOREIGN_CELL.findall(data[:1_000_000])))
    oddness = {}
    for code_page in (*_LATIN, *_OTHERS):
        with suppress(UnicodeDecodeError):
            data.decode(code_page)
            oddness[code_page] = _oddness(sample.decode(code_page, "ignore"), code_page in _LATIN)
            common = _COMMON_PART.get(code_page, code_page)
            oddness[code_page] += data.decode(common, "ignore") != data.decode(code_page)
    likely = [page for page in oddness if oddness[page] == min(oddness.values())]
    if likely[0] in _LATIN:
        return likely[0]
    # Few texts of other scripts pass for Cyrillic or Greek with the capitals in the right places.
    likely = [page for page in likely if page in ("cp1251", "cp1253")] or likely
    # The library's statistics tell scripts apart, but a few accents are too little for them.
    best = from_bytes(sample, cp_isolation=likely).best()
    return likely[0] if best is None else best.encoding


def _oddness(text: str, latin: bool) -> int:
    """How many words are spelled as no language would: `MŸller`, `W¹sik`, `Mьller`, `Èâàíîâ`."""
    odd = 0
    for word in re.findall(r"[^\x00-@\[-`{-\x7f\s]+", text):
        letters = re.sub("\u2019(?=[A-Zs])|^[\u2018\u201c\u201e]|[\u2019\u201c\u201d]$", "", word)
        if word.isascii() or (len(word) == 1 and not word.isalpha()):
            continue
        cased = letters.isupper() or letters[1:] == letters[1:].lower()
        plain = re.search("[A-Za-z]", letters) is not None
        spoken = letters.isalpha() and not _NO_SYLLABLE.search(letters)
        odd += not (spoken and cased and (plain == latin or len(letters) == 1))
    return odd


def _refuse_mixture(data: bytes, source: str) -> None:
    """Any code page would garble the UTF-8 in a file that was pasted together from both."""
    text = data[:1_000_000].decode("utf-8", "replace")
    strays = text.count("\ufffd")
    if 0 < strays <= len(re.findall("[\u00a0-\u017f]", text)):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{source}, line {line} is not UTF-8, as other lines are: type it again")
