"""The sheets of a workbook (.xlsx, .xls or .ods) as grids of cells."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator

from orsched.errors import InputError
from orsched.formats.readers.grid import Grid
from orsched.formats.readers.workbook.sheet import Sheet

MAX_UNPACKED_BYTES = 200 * 2**20


def workbook_grids(
    data: bytes, source: str, notes: list[str], unhide: Collection[str], prefer: str | None
) -> list[Grid]:
    """The visible sheets and those in `unhide`; or only the one called `prefer`, if there is one.

    `notes` is told what a person who opens the workbook would see otherwise.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions it drops.
            sheets = []
            for sheet in _sheets(data, source):
                if sheet.visible or sheet.name.casefold() in map(str.casefold, unhide):
                    sheets.append(sheet)
                else:
                    notes.append(f'{source}, sheet "{sheet.name}" is hidden and was not used')
            preferred = [s for s in sheets if s.name.casefold() == (prefer or "").casefold()]
            return [sheet.read(source, notes) for sheet in preferred or sheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file fails in any way that zip, XML or BIFF can.
        raise InputError(
            f"{source} is damaged or cut short ({type(error).__name__}): "
            "open it in Excel and save it again as .xlsx"
        ) from error


def _sheets(data: bytes, source: str) -> Iterator[Sheet]:
    if not data.startswith(b"PK"):
        from orsched.formats.readers.workbook.xls import xls_sheets

        return xls_sheets(data, source)
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {member.filename: member.file_size for member in archive.infolist()}
    if sum(members.values()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{source} unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB, the limit")
    if any(name.endswith(".xml") and name.startswith("xl/work") for name in members):
        from orsched.formats.readers.workbook.xlsx import xlsx_sheets

        return xlsx_sheets(data)
    if "content.xml" in members:
        from orsched.formats.readers.workbook.ods import ods_sheets

        return ods_sheets(archive, source)
    raise InputError(f"{source} is not an .xlsx file: save it as an Excel workbook (.xlsx) or CSV")
