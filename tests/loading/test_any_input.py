"""Any input gives a model or problems, never another exception."""

import re

from hypothesis import given, settings
from hypothesis import strategies as st

import blastnet
from blastnet.model.codes import ERRORS, WARNINGS
from tests.loading.samples import SAMPLES
from tests.support.commands import EXAMPLES
from tests.support.models import randoms

TEXTS = [re.sub("#.*", "", path.read_text(encoding="utf-8")) for path in EXAMPLES] + list(SAMPLES.values())
WORD = re.compile(r"[\w$./%-]+(?: [\w/%]+)?")
ODD = [
    "null",
    "[]",
    "{}",
    "[[]]",
    "''",
    "0",
    "-1",
    "1e999",
    "1e-999",
    "1/0",
    "0 h",
    "0 /h",
    "1e300 /s",
    "$",
    "$x",
    "*a",
    "&a",
    "~",
    "{a: b}",
    "9" * 5000,
]
WORDS = sorted({word for text in TEXTS for word in WORD.findall(text)})
QUANTITY = st.lists(
    st.sampled_from([*"0159.,e-+/% ", "per", "km", "h", "m3", "year", "W", "²", "٣", "\u00a0", "999"]), max_size=8
).map("".join)


def is_answered(read):
    try:
        model = read()
    except blastnet.InputError as error:
        assert any(problem.severity == "error" for problem in error.problems)
        problems = error.problems
    else:
        result = blastnet.evaluate(model, time_limit=0.5)
        assert result.system is None or 0 <= result.system.failure <= 1
        assert result.hazards is None or 0 <= result.hazards.probability <= 1
        problems = result.problems
    assert {problem.code for problem in problems} <= {*ERRORS, *WARNINGS}


@settings(max_examples=settings.default.max_examples * 5)
@given(randoms)
def test_examples_with_words_swapped(random):
    text = random.choice(TEXTS)
    for _ in range(random.randint(1, 2)):
        found = random.choice(list(WORD.finditer(text)))
        text = text[: found.start()] + random.choice(random.choice([WORDS, ODD, ODD])) + text[found.end() :]
    is_answered(lambda: blastnet.loads(text))


@given(st.binary(max_size=60), st.sampled_from([b"", b"system: ", b"\xff\xfe"]))
def test_any_bytes(tmp_path, data, start):
    (tmp_path / "a.yaml").write_bytes(start + data)
    is_answered(lambda: blastnet.load(tmp_path / "a.yaml"))


@given(QUANTITY, QUANTITY, st.sampled_from(["fails", "rate", "mttf"]))
def test_any_quantity(text, mission, kind):
    is_answered(lambda: blastnet.from_dict({"mission": mission + " h", "system": {kind: text}}))


@given(st.text('st01.,;\t"\r\n\0%', max_size=40), st.sampled_from(["", "from,to,fails\n", "from;to;via;length\n"]))
def test_any_table(tmp_path, rows, header):
    (tmp_path / "t.csv").write_text(header + rows, newline="")
    is_answered(
        lambda: blastnet.from_dict(
            {"system": {"network": {"sources": ["s"], "targets": ["t"], "links": str(tmp_path / "t.csv")}}}
        )
    )


@given(
    st.recursive(
        st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(WORDS),
        lambda inner: (
            st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS) | st.integers(), inner, max_size=3)
        ),
    )
)
def test_any_python_data(data):
    is_answered(lambda: blastnet.from_dict({"system": data}))
    is_answered(lambda: blastnet.from_dict(data))
