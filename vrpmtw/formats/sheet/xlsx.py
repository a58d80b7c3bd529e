"""Write an XLSX workbook in which text stays text, and times are times.

The XML is written here, because openpyxl takes ten times as long over a large plan.
"""

from __future__ import annotations

import datetime
import functools
import io
import itertools
import re
import string
import zipfile
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from vrpmtw.formats.sheet.inert import writable
from vrpmtw.model.words import DAY

LONGEST_TITLE = 31
LONGEST_TEXT = 32_767
_FORMULA_STARTS = ("=", "+", "-", "@")
_DAY_ZERO = datetime.date(1899, 12, 30)
_BUILT_IN = {"General": 0, "@": 49}  # Other number formats count from 164.
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_MARKUP = re.compile("[&<>\r]|_x")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x000A_ as a line break.


class Time(NamedTuple):
    """Seconds from the midnight of `day`, or of a day with no date."""

    seconds: float
    day: datetime.date | None = None


class Length(NamedTuple):
    seconds: float


Cell = str | float | Time | Length | None


class _Style(NamedTuple):
    """With `is_quoted`, what looks like a formula stays text also when the cell is edited."""

    shown: str = "General"
    is_bold: bool = False
    is_quoted: bool = False


class Workbook:
    def __init__(self) -> None:
        self._sheets: dict[str, tuple[int, str]] = {}  # by title: the row of the header, and the XML
        self._titles = {"history"}  # Excel keeps that name for itself.
        self._styles = {_Style(): 0}
        self._strings: dict[str, int] = {}

    def add(
        self,
        title: str,
        header: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        *,
        above: Sequence[str] = (),
        text_columns: Sequence[str] = (),
    ) -> None:
        """A sheet with one table, under the lines `above`. What is typed in `text_columns` stays text."""
        rows = iter(rows)
        first = list(itertools.islice(rows, 200))
        formats = ["@" if name in text_columns else "General" for name in header]
        columns = []
        for at, (name, shown) in enumerate(zip(header, formats, strict=True), 1):
            widths = (_width(row[at - 1]) for row in first if at <= len(row))
            width, style = min(40, max([len(name), *widths]) + 2), self._style(_Style(shown))
            columns.append(f'<col min="{at}" max="{at}" width="{width}" style="{style}" customWidth="1"/>')

        letters = list(map(_letters, range(len(header))))
        content = functools.lru_cache(2**14, typed=True)(self._content)

        def line(number: int, cells: Sequence[Cell], shown: Sequence[str], is_bold: bool = False) -> str:
            written = [
                f'<c r="{letter}{number}" {content(cell, own, is_bold)}'
                for letter, cell, own in zip(letters, cells, shown, strict=False)
                if cell is not None and cell != ""
            ]
            return f'<row r="{number}">{"".join(written)}</row>'

        header_row = len(above) + 1 + bool(above)
        lines = [line(at, [text], ["General"], at == 1) for at, text in enumerate(above, 1)]
        lines.append(line(header_row, header, ["General"] * len(header), True))
        lines += (
            line(at, row, formats) for at, row in enumerate(itertools.chain(first, rows), header_row + 1)
        )
        pane = f'<pane ySplit="{header_row}" topLeftCell="A{header_row + 1}" state="frozen"/>'
        self._sheets[self._free_title(title)] = (
            header_row,
            f'<worksheet {_MAIN}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
            f'<dimension ref="A1:{letters[-1]}{len(lines) + bool(above)}"/>'
            f'<sheetViews><sheetView workbookViewId="0">{pane * (len(above) < 3)}</sheetView></sheetViews>'
            f"<cols>{''.join(columns)}</cols><sheetData>{''.join(lines)}</sheetData>"
            '<pageSetup orientation="landscape" fitToHeight="0"/></worksheet>',
        )

    def _content(self, cell: str | float | Time | Length, shown: str, is_bold: bool) -> str:
        """A cell's XML after its address."""
        if isinstance(cell, str):
            style = self._style(_Style(shown, is_bold, cell.startswith(_FORMULA_STARTS)))
            return f's="{style}" t="s"><v>{self._strings.setdefault(cell, len(self._strings))}</v></c>'
        if isinstance(cell, Time | Length):
            cell, shown = _serial(cell)
        return f's="{self._style(_Style(shown, is_bold))}"><v>{cell:.16g}</v></c>'

    def _style(self, style: _Style) -> int:
        return self._styles.setdefault(style, len(self._styles))

    def _free_title(self, wanted: str) -> str:
        clean = (
            re.sub(r"[\\/*?:\[\]\s]+|[\U00010000-\U0010ffff]", " ", writable(wanted)).strip(" '") or "Sheet"
        )
        endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
        titles = (clean[: LONGEST_TITLE - len(ending)].strip(" '") + ending for ending in endings)
        title = next(title for title in titles if title.casefold() not in self._titles)
        self._titles.add(title.casefold())
        return title

    def saved(self) -> bytes:
        """The same cells give the same bytes."""
        strings = "".join(f'<si><t xml:space="preserve">{_text(text)}</t></si>' for text in self._strings)
        parts = [
            *(
                ("worksheet", f"worksheets/sheet{at}.xml", xml)
                for at, (_, xml) in enumerate(self._sheets.values(), 1)
            ),
            ("styles", "styles.xml", self._style_sheet()),
            ("sharedStrings", "sharedStrings.xml", f"<sst {_MAIN}>{strings}</sst>"),
        ]
        book = ("sheet.main", "workbook.xml", self._book())
        files = {
            "[Content_Types].xml": _content_types((kind, name) for kind, name, _ in (book, *parts)),
            "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
            "xl/_rels/workbook.xml.rels": _relations((kind, name) for kind, name, _ in parts),
            **{f"xl/{name}": xml for _, name, xml in (book, *parts)},
        }
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for name, xml in files.items():
                declared = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
                archive.writestr(zipfile.ZipInfo(name), declared, zipfile.ZIP_DEFLATED, 2)
        return out.getvalue()

    def _book(self) -> str:
        sheets, repeated = [], []
        for at, (title, (row, _)) in enumerate(self._sheets.items()):
            sheets.append(f'<sheet name="{escape(title)}" sheetId="{at + 1}" r:id="rId{at + 1}"/>')
            rows = "'{}'!${}:${}".format(title.replace("'", "''"), row, row)
            repeated.append(
                f'<definedName name="_xlnm.Print_Titles" localSheetId="{at}">{escape(rows)}</definedName>'
            )
        return (
            f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
            f"<sheets>{''.join(sheets)}</sheets><definedNames>{''.join(repeated)}</definedNames></workbook>"
        )

    def _style_sheet(self) -> str:
        shown = dict.fromkeys(style.shown for style in self._styles if style.shown not in _BUILT_IN)
        own = {code: number for number, code in enumerate(shown, 164)}
        lists = {
            "numFmts": [f'<numFmt numFmtId="{at}" formatCode="{escape(code)}"/>' for code, at in own.items()],
            "fonts": [f'<font>{bold}<sz val="11"/><name val="Calibri"/></font>' for bold in ("", "<b/>")],
            "fills": [f'<fill><patternFill patternType="{kind}"/></fill>' for kind in ("none", "gray125")],
            "borders": ["<border><left/><right/><top/><bottom/><diagonal/></border>"],
            "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
            "cellXfs": [
                f'<xf numFmtId="{(_BUILT_IN | own)[style.shown]}" fontId="{style.is_bold:d}" fillId="0" '
                f'borderId="0" xfId="0" quotePrefix="{style.is_quoted:d}" applyNumberFormat="1" '
                'applyFont="1" applyAlignment="1"><alignment horizontal="left"/></xf>'
                for style in self._styles
            ],
            "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
        }
        listed = (
            f'<{tag} count="{len(items)}">{"".join(items)}</{tag}>' for tag, items in lists.items() if items
        )
        return f"<styleSheet {_MAIN}>{''.join(listed)}</styleSheet>"


def _content_types(parts: Iterable[tuple[str, str]]) -> str:
    vendor = "application/vnd.openxmlformats"
    listed = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{vendor}-officedocument.spreadsheetml.{kind}+xml"/>'
        for kind, name in parts
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{vendor}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{listed}</Types>'
    )


def _relations(parts: Iterable[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{at}" Type="{_RELATIONS}/{kind}" Target="{name}"/>'
        for at, (kind, name) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _text(text: str) -> str:
    text = writable(text)[:LONGEST_TEXT]
    if not _MARKUP.search(text):
        return text
    return _LIKE_AN_ESCAPE.sub("_x005F_", escape(text, quote=False)).replace("\r", "&#13;")


def _letters(column: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + string.ascii_uppercase[last]


def _width(value: Cell) -> int:
    if isinstance(value, Time | Length):
        return 17 if isinstance(value, Time) and value.day else 7
    return len(value) if isinstance(value, str) else len(f"{value or 0:.10g}")


def _serial(value: Time | Length) -> tuple[float, str]:
    """The count of days that a cell holds, and the format that shows it."""
    days, shown = value.seconds / DAY, "hh:mm:ss" if value.seconds % 60 else "hh:mm"
    if isinstance(value, Length):
        return days, "[h]:mm"
    if value.day:
        return days + (value.day - _DAY_ZERO).days, f"yyyy-mm-dd {shown}"
    return days, shown + (f'"+{int(days)}"' if days >= 1 else "")
