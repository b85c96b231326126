"""From a path to bytes, and from bytes to text, with no guessing."""

import codecs
import os

from blastnet.model.problems import refusal
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import closest

MOST_BYTES = 100_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NO_BREAK_SPACES = "\xa0\u2002\u2003\u2007\u2009\u202f"


def read_bytes(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            check_size(os.fstat(file.fileno()).st_size, path)
            data = file.read() if os.path.isfile(path) else file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise refusal("cannot-read", f"there is no such file; {nearby_file(path)}", path) from None
    except OSError as error:
        reason = (error.strerror or "no reason given").lower()
        # Windows gives this error too for a file that another program has locked.
        if isinstance(error, PermissionError) and not os.path.isdir(path):
            reason += "; if it is open in Excel or another program, close it there, and try again"
        raise refusal("cannot-read", f"it cannot be read: {reason}", path) from None
    except UnicodeError:
        raise refusal("cannot-read", "this system cannot spell that file name", path) from None
    check_size(len(data), path)
    return data


def nearby_file(path: str) -> str:
    folder, name = os.path.split(path)
    try:
        close = closest(name, os.listdir(folder or "."), 0.75)
    except (OSError, ValueError):
        close = None
    return f"did you mean {close!r}?" if close else "check the path"


def check_size(size: int, path: str | None) -> None:
    if size > MOST_BYTES:
        raise refusal("too-large", "the file is larger than the limit of 100 MB; split it, or use a layout", path)


def decode(data: bytes, path: str | None, encoding: str | None) -> str:
    """`encoding` is for bytes that are neither marked nor UTF-8, so that one run can read files of both kinds."""
    if encoding:
        try:
            "a".encode(encoding)
        except (LookupError, ValueError):
            raise refusal("usage", f"there is no encoding called {encoding!r}; try cp1251, cp1252 or gbk") from None
    marked = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    unmarked = (["utf-8"] if b"\0" not in data[:200] else []) + ([encoding] if encoding else [])
    name, start = "", 0
    for name in marked or unmarked:
        try:
            return data.decode(name).lstrip("\ufeff")
        except UnicodeError as error:
            start = getattr(error, "start", 0)
    reason: str
    if not name:
        reason = Sentence(
            "this is not text, or it is UTF-16 with no byte-order mark; save it as UTF-8, or give ",
            Option("--encoding"),
            " utf-16-le",
        )
    elif marked:
        reason = (
            f"the file is marked as {name.removesuffix('-sig').upper()}, but this line is not in that encoding; "
            "save it again as UTF-8"
        )
    else:
        reason = Sentence(
            f"this line is not {name.upper()} text; save the file as UTF-8, or give its ",
            Option("--encoding"),
            ", such as cp1251, cp1252 or gbk",
        )
    raise refusal("encoding", reason, path, data.count(b"\n", 0, start) + 1)


def ordinary_spaces(text: str) -> str:
    """Pasted no-break spaces look like spaces, so they are read as spaces."""
    for space in () if text.isascii() else _NO_BREAK_SPACES:
        text = text.replace(space, " ")
    return text
