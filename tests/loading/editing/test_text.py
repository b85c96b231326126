"""An edit changes only the stretch of text that it must."""

import copy
import re
from contextlib import suppress

import pytest
import yaml
from hypothesis import given, note, settings

from blastnet.loading.editing.revision import Revision
from blastnet.loading.editing.text import revised_text
from blastnet.loading.text.log import Log
from blastnet.loading.text.python_data import data_of
from blastnet.loading.text.yaml_text import parse_yaml
from tests.support.models import randoms

WORDS = ["a", "cord", "1", "0.5", "a b", "x: y", "#3", "null", "", "$q", "a->b", "北", "it's", "two\nlines", None]


def edited(text, op, path, *value):
    old = parse_yaml(text, None, Log())
    revision = Revision(old)
    getattr(revision, op)(tuple(path), *value)
    return revised_text(text, old, revision.root)


@pytest.mark.parametrize(
    ("text", "edit", "expected"),
    [
        ("a: 1  # one\nb: 2\n", ("set", ["a"], "x"), "a: x  # one\nb: 2\n"),
        ("a:\nb: 2", ("set", ["a"], "x"), "a: x\nb: 2\n"),
        ("a: 1\r\n", ("set", ["b"], "x"), "a: 1\r\nb: x\r\n"),
        ("a: &k x\nb: *k\n", ("set", ["a"], "z"), "a: z\nb: x\n"),
        ("a: &k x\nb: *k\n", ("set", ["b"], "z"), "a: &k x\nb: z\n"),
        ("a: &k {p: x}\nb: {<<: *k, q: z}\n", ("set", ["b", "p"], "w"), "a: &k {p: x}\nb: {<<: *k, q: z, p: w}\n"),
        ("a: &k {p: x}\nb: {<<: *k}\n", ("set", ["a", "p"], "w"), "a: &k {p: w}\nb: {<<: {p: x}}\n"),
        ("a: &k {p: x}\nb: {<<: *k, q: z}\n", ("remove", ["b", "p"]), "a: &k {p: x}\nb: {q: z}\n"),
        ("a:\n- x  # 1\n# next\n- z\n", ("remove", ["a", 0]), "a:\n# next\n- z\n"),
        ("a:\n- x  # 1\nb: z\n", ("append", ["a"], "w"), "a:\n- x  # 1\n- w\nb: z\n"),
        ("a: [\n  x,\n  z  # last\n]\n", ("append", ["a"], "w"), "a: [\n  x,\n  z,  # last\n  w\n]\n"),
        ("a: [\n  x,  # main\n  z  # spare\n]\n", ("remove", ["a", 1]), "a: [\n  x,  # main\n]\n"),
        ("holes: 3\n", ("set", ["holes"], 4), "holes: 4\n"),
        ("links: t.csv\n", ("append", ["links"], {"amend": "w"}), "links:\n  - t.csv\n  - {amend: w}\n"),
        ("a:\n  p: x  # why\n  q: z\n", ("set", ["a"], ["w"]), "a:\n  # why\n  [w]\n"),
        ("in_hole: det\n", ("set", ["in_hole", "delay"], "9 ms"), "in_hole: {use: det, delay: 9 ms}\n"),
        ("a: |\n  text\n\nb: z\n", ("set", ["a"], "w"), "a: w\n\nb: z\n"),
    ],
)
def test_the_text(text, edit, expected):
    assert edited(text, *edit) == expected


def a_value(random, depth, earlier):
    if earlier and random.random() < 0.15:
        return random.choice(earlier)
    if not depth or random.random() < 0.3:
        return random.choice(WORDS)
    inside = [a_value(random, depth - 1, earlier) for _ in range(random.randint(0, 4))]
    keys = random.sample(["links", "nodes", "fails", "p", "q r", "7", "<"], len(inside))
    earlier.append(inside if random.random() < 0.5 else dict(zip(keys, inside, strict=True)))
    return earlier[-1]


def a_text(random):
    """In any style, with anchors, and with a comment at the end of many lines and between them."""
    data = {key: a_value(random, 3, earlier) for earlier in [[]] for key in "abc"}
    style = {"default_flow_style": random.choice([True, False, None]), "indent": random.choice([2, 4])}
    text = yaml.safe_dump(data, sort_keys=False, allow_unicode=True, width=random.choice([30, 200]), **style)
    lines = text.splitlines()
    for number in range(len(lines)):
        marked = [*lines[:number], lines[number] + random.choice([f"  # end {number};", f"\n# own {number};"])]
        with suppress(yaml.YAMLError):
            if yaml.safe_load("\n".join([*marked, *lines[number + 1 :]])) == data and random.random() < 0.6:
                lines[number] = marked[-1]
    text = "\n".join(lines) + random.choice(["", "\n"])
    return yaml.safe_load(text), text.replace("\n", random.choice(["\n", "\r\n"]))


def places(value, path=()):
    for step in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, (*path, step)
        yield from places(value[step], (*path, step))


def unshared(value):
    if isinstance(value, dict):
        return {key: unshared(inner) for key, inner in value.items()}
    return [unshared(inner) for inner in value] if isinstance(value, list) else value


@settings(max_examples=4 * settings.default.max_examples)
@given(randoms)
def test_any_changes_to_any_text_read_back_keep_comments_and_can_be_undone(random):
    data, text = a_text(random)
    expected, old = unshared(data), parse_yaml(text, None, Log())
    revision, removes = Revision(old), False
    for _ in range(random.randint(1, 3)):
        holder, path = random.choice(list(places(expected)))
        value, op = unshared(a_value(random, 2, [])), random.choice(["set", "add", "remove"][: 2 + (len(path) > 1)])
        note(f"{op} {path} {value}")
        removes |= op == "remove" or (isinstance(holder[path[-1]], dict | list) and op == "set")
        if op == "remove":
            revision.remove(path)
            del holder[path[-1]]
        elif op == "add" and isinstance(holder, list):
            path = (*path[:-1], random.randint(0, len(holder)))
            revision.insert(path, value)
            # Where an alias repeats a member of its own list, there is no telling which of the two has moved.
            removes |= "- *" in text
            holder.insert(path[-1], copy.deepcopy(value))
        else:
            path = path if op == "set" else (*path[:-1], "new")
            revision.set(path, value)
            holder[path[-1]] = copy.deepcopy(value)
    new = revised_text(text, old, revision.root)
    note(f"{text}\n-----\n{new}")
    assert data_of(parse_yaml(new, None, Log())) == expected
    assert removes or set(re.findall(r"# \w+ \d+;", text)) == set(re.findall(r"# \w+ \d+;", new))
    for step in reversed(list(revision.undo)):
        getattr(revision, step["op"])(tuple(step["path"]), *(step[key] for key in step if key == "value"))
    assert repr(data_of(revision.root)) == repr(data)
