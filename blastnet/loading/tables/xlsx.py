"""The sheets of an `.xlsx` workbook, strict or transitional.

It is read here because openpyxl refuses sound workbooks over styles that are of no use to us, and calamine gives
neither number formats nor formulas.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from blastnet.loading.tables.cells import A_DATE, BUILT_IN_FORMATS, UNSAVED, Sheet, an_error, formatted
from blastnet.loading.tables.xml import attributes, elements

_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
_YES = ("1", "true")


def xlsx_sheets(archive: ZipFile) -> dict[str, Sheet]:
    main = next((part for kind, part in _related(archive, "").values() if kind == "officeDocument"), "xl/workbook.xml")
    related = _related(archive, main)
    parts = dict(related.values())
    strings = [_text(entry) for entry in _elements(archive, parts.get("sharedStrings"), "si")]
    formats = _formats(archive, parts.get("styles"))
    sheets, calculation = {}, None
    if not related:
        raise ValueError("the archive holds no workbook")
    for element in _elements(archive, main, "sheet", "calcPr"):
        own = attributes(element)
        if element.tag == "calcPr":
            calculation = own
        elif own.get("state", "visible") == "visible" and related.get(own.get("id", ""), ("",))[0] == "worksheet":
            sheets[own["name"]] = _sheet(archive, related[own["id"]][1], strings, formats)
    # A program that writes formulas without working them out saves 0 for each, and asks Excel to do it on opening.
    left_to_excel = calculation and (
        calculation.get("fullCalcOnLoad") in _YES or calculation.get("calcCompleted", "1") not in _YES
    )
    for sheet in sheets.values():
        if left_to_excel or (calculation is None and not sheet.has_results):
            sheet.refuse_zeros(UNSAVED)
    return sheets


def _elements(archive: ZipFile, part: str | None, *tags: str) -> Iterator[Element]:
    """The XML elements with these tags in one part of the archive, named in any case; none if it is absent."""
    for name in archive.namelist() if part else ():
        if name.replace("\\", "/").lower() == (part or "").lower():
            return elements(archive.read(name), *tags)
    return iter(())


def _related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one refers to, by its id."""
    folder, name = posixpath.split(part)
    return {
        entry.attrib["Id"]: (
            entry.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, entry.attrib["Target"])).lstrip("/"),
        )
        for entry in _elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
    }


def _formats(archive: ZipFile, part: str | None) -> dict[int, str]:
    """The number format of each style."""
    codes, styles = dict(BUILT_IN_FORMATS), []
    for element in _elements(archive, part, "numFmts", "cellXfs"):
        if element.tag == "numFmts":
            codes |= {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in element}
        else:
            styles = [int(style.get("numFmtId", 0)) for style in element]
    return {place: codes.get(number, "") for place, number in enumerate(styles)}


def _sheet(archive: ZipFile, part: str, strings: list[str], formats: dict[int, str]) -> Sheet:
    sheet, line = Sheet(), 0
    for element in _elements(archive, part, "row", "mergeCell"):
        if element.tag == "mergeCell":
            if found := re.fullmatch(r"([A-Z]+)(\d+):([A-Z]+)(\d+)", element.get("ref", "").replace("$", "")):
                sheet.merged.append((int(found[2]), _place(found[1]), int(found[4]), _place(found[3])))
            continue
        line, place = int(float(element.get("r", line + 1))), -1
        if element.get("hidden") in _YES or float(element.get("ht") or 1) == 0:
            sheet.hidden.add(line)
        for cell in element.findall("c"):
            place = _place(cell.get("r", "").rstrip("0123456789")) if cell.get("r") else place + 1
            kind, value = cell.get("t", "n"), cell.findtext("v")
            text = _value(cell, kind, value or "", strings, formats)
            if cell.find("f") is not None:
                if not text and (kind == "n" or (kind == "str" and value is None)):
                    text = UNSAVED
                else:
                    is_zero = not text or (kind in ("n", "str") and bool(re.fullmatch(r"0(\.0*)?", value or "")))
                    sheet.count_formula(line, place, is_zero)
            if text:
                sheet.put(line, place, text)
    return sheet


def _value(cell: Element, kind: str, value: str, strings: list[str], formats: dict[int, str]) -> str:
    if kind == "inlineStr":
        return "".join(map(_text, cell.findall("is")))
    if not value.strip():
        return ""
    match kind:
        case "n":
            number = int(value) if value.lstrip("-").isdecimal() else float(value)
            return formatted(number, formats.get(int(cell.get("s") or 0), ""))
        case "s":
            return strings[int(value)]
        case "b":
            return str(value in _YES)
        case "e":
            return an_error(value)
        case "d":
            return A_DATE
    return _unescaped(value)


def _text(entry: Element) -> str:
    """Plain, or in runs of different fonts; a guide to its pronunciation is no part of it."""
    runs = (entry, *entry.findall("r"))
    return _unescaped("".join(run.findtext("t") or "" for run in runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)).strip("\0"), text)


@lru_cache(maxsize=1024)
def _place(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum(26**power * (ord(letter) - ord("@")) for power, letter in enumerate(reversed(letters.upper()))) - 1
