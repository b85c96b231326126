"""The sheets of an OpenDocument spreadsheet, `.ods`, which saves each cell's value and also the text that it shows."""

import re
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from blastnet.loading.tables.cells import A_DATE, SHOWN_AS_ANOTHER, UNSAVED, Sheet, WithUnit, an_error, number_text
from blastnet.loading.tables.xml import attributes, elements
from blastnet.model.limits import checkpoint

_NUMBER_AND_WORDS = re.compile(r"[-−(]?([0-9][0-9.,'’\s]*)(?:[eE]([-+]?[0-9]{1,3}))?(.*?)\)?", re.DOTALL)
_DENOMINATOR = re.compile(r"/\s*[0-9]")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_CONSTANT = re.compile(r"(\w+:)?=(TRUE|FALSE)\(\)")
_POWERS = (0, 2, -3, -6)
_SPACES = {"tab": "\t", "line-break": "\n"}
_MOST_SPACES = 1000


def ods_sheets(archive: ZipFile) -> dict[str, Sheet]:
    sheets, hidden_styles, sheet, line = {}, set(), Sheet(), 1
    for element in elements(archive.read("content.xml"), "style", "table-row", "table"):
        own = attributes(element)
        if element.tag == "style":
            if any(attributes(entry).get("display") == "false" for entry in element.findall("table-properties")):
                hidden_styles.add(own["name"])
        elif element.tag == "table":
            if own.get("style-name") not in hidden_styles:
                sheets[own["name"]] = sheet
            sheet, line = Sheet(), 1
        else:
            lines = range(line, line + int(own.get("number-rows-repeated", 1)))
            _read_row(sheet, element, lines, own.get("visibility", "visible") != "visible")
            line = lines.stop
    return sheets


def _read_row(sheet: Sheet, row: Element, lines: range, is_hidden: bool) -> None:
    """Like rows, and like cells, are saved once with their number."""
    places = range(0)
    for cell in row:
        own = attributes(cell)
        places = range(places.stop, places.stop + int(own.get("number-columns-repeated", 1)))
        text = _value(cell, own)
        is_formula = "formula" in own and not _CONSTANT.fullmatch(own["formula"])
        tall, wide = (int(own.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        for line in lines if text or is_formula else ():
            checkpoint()
            if is_hidden:
                sheet.hidden.add(line)
            for place in places:
                sheet.put(line, place, text)
                if is_formula and text and text != UNSAVED:
                    sheet.count_formula(line, place, float(own.get("value", 1)) == 0)
                if tall * wide > 1:
                    sheet.merged.append((line, place, line + tall - 1, place + wide - 1))


def _value(cell: Element, own: dict[str, str]) -> str:
    paragraphs = cell.findall("p")
    shown, kind = "\n".join(map(_text, paragraphs)), own.get("value-type")
    if kind == "error" or ("formula" in own and _ERROR.fullmatch(shown)):
        return an_error(shown)
    if kind in ("date", "time"):
        return A_DATE
    if kind == "boolean" and "boolean-value" in own:
        return str(own["boolean-value"] == "true")
    if kind in ("float", "percentage", "currency") and own.get("value"):
        value = float(own["value"])
        return number_text(value, 2, "%") if kind == "percentage" else _number(value, shown)
    if "formula" in own and (not paragraphs or kind not in (None, "string")) and "string-value" not in own:
        return UNSAVED
    return own.get("string-value") or shown


def _number(value: float, shown: str) -> str:
    if re.fullmatch(r"[0-9]+([.,][0-9]+)?", shown) and float(padded := shown.replace(",", ".")) == value:
        return padded
    found = _NUMBER_AND_WORDS.fullmatch(shown.strip())
    if not found or _DENOMINATOR.match(found[3]):
        return number_text(value)
    # A format may scale what it shows, and the digits shown tell by how much.
    groups = re.findall("[0-9]+", found[1])
    steps = [10.0 ** (int(found[2] or 0) - decimals) for decimals in (len(groups[-1]) * (len(groups) > 1), 0)]
    for power in _POWERS if "%" in found[3] else (power for power in _POWERS if power <= 0):
        if any(abs(abs(value) * 10.0**power / step - int("".join(groups))) <= 0.501 for step in steps):
            return number_text(value, power, found[3])
    return SHOWN_AS_ANOTHER if isinstance(number_text(value, 0, found[3]), WithUnit) else number_text(value)


def _text(element: Element) -> str:
    if element.tag == "s":
        return " " * min(int(attributes(element).get("c", 1)), _MOST_SPACES)
    inside = "".join(_text(child) + (child.tail or "") for child in element)
    return _SPACES.get(element.tag) or (element.text or "") + inside
