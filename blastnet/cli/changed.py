"""For a commit hook: from the files that changed to the network files that must be checked again."""

import json
import os
import re
import subprocess
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import PurePath

from blastnet.analysis.paths import YAML_SUFFIXES, NotAFile, network_files, yaml_files
from blastnet.loading.schemas import schema_text
from blastnet.loading.source import Source
from blastnet.loading.text.decoding import decode, read_bytes
from blastnet.model.problems import InputError

_TOP_KEY = re.compile(r"""^["']?([\w-]+)["']?\s*:""", re.M)
_ANY_KEY = re.compile(r"""([\w-]+)["']?\s*:""")
_TELLING_KEYS = frozenset({"blastnet", "system", "hazards", "parts", "elements", "require"})


def affected_files(changed: Iterable[str], overrides: Mapping[str, str], encoding: str | None) -> list[str]:
    """The network files among `changed`, and those under the working folder that read a changed or removed file."""
    changed = network_files(changed)
    touched = [*changed, *_removed()]
    texts = {path: _text(path, encoding) for path in yaml_files(".") if not isinstance(path, NotAFile)}
    wanted = {os.path.realpath(path) for path in touched}
    own = [path for path in changed if _is_network_file(path, _text(path, encoding))]
    users = [
        path
        for path in _mentioning(touched, texts)
        if _is_network_file(path, texts[path]) and _may_read(path, wanted, overrides, encoding)
    ]
    return network_files([*own, *sorted(users)])


def _removed() -> list[str]:
    """The files that the commit deletes or renames away, which pre-commit does not pass on. None outside git."""
    start, end = (os.environ.get(f"PRE_COMMIT_{side}_REF") for side in ("FROM", "TO"))
    commits = f"{start}...{end}" if start and end else "--cached"
    words = ["git", "diff", "--name-only", "--diff-filter=D", "--no-renames", "-z", commits]
    try:
        listing = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return []
    return [os.fsdecode(name) for name in listing.split(b"\0") if name]


def _mentioning(paths: Iterable[str], texts: Mapping[str, str]) -> set[str]:
    """The files whose text holds the name of one of `paths`, or of such a file. Few, so they can be read in full."""
    found: set[str] = set()
    waiting = list(paths)
    while waiting:
        name = os.path.basename(waiting.pop()).casefold()
        new = [path for path, text in texts.items() if path not in found and name in text]
        found.update(new)
        waiting += new
    return found


def _may_read(path: str, wanted: set[str], overrides: Mapping[str, str], encoding: str | None) -> bool:
    """A file that cannot be loaded may well have been broken by the change."""
    try:
        source = Source.from_path(path, encoding)
        source.model(overrides)
    except InputError:
        return True
    return any(os.path.realpath(read) in wanted for read in source.inputs)


def _is_network_file(path: str, text: str) -> bool:
    """A repository has other tools' YAML too. Ours is in a folder called `networks`, or has mostly our keys."""
    if not path.lower().endswith(YAML_SUFFIXES):
        return False
    if "networks" in PurePath(path).parts:
        return True
    if text.lstrip().startswith("{"):
        return bool(_TELLING_KEYS.intersection(_ANY_KEY.findall(text)))
    keys = set(_TOP_KEY.findall(text))
    return bool(keys & _TELLING_KEYS) and 2 * len(
        keys & json.loads(schema_text("network"))["properties"].keys()
    ) >= len(keys)


def _text(path: str, encoding: str | None) -> str:
    if not path.lower().endswith(YAML_SUFFIXES) or not os.path.isfile(path):
        return ""
    with suppress(InputError):
        return decode(read_bytes(path), path, encoding or "latin-1").casefold()
    return ""
