"""The early look for an alias bomb agrees with the parser, whatever stands before the bomb."""

import itertools

import pytest
import yaml

from engine.study import limits
from engine.study.aliases import Loader, refuse_alias_bomb
from engine.study.anchors import marks_in
from engine.study.problems import StudyError
from engine.study.syntax import parse
from tests.engine.study.refusals import PUMP, only_problem, study_of
from tests.formats.swelling import aliases

BOMB = aliases().decode().removeprefix("format: 1\n")
# Each may follow any other, after the anchor a.
PIECES = [
    "k: *a\n",
    "k: 2 *a, 'x [ # *a\n",
    "k: text\n  - *a\n  '\n",
    "k:\n    text\n  *a\n",
    "k: # *a\n\n  'x\n  *a'\n",
    "k:\n  [*a]\n",
    "k: |\n  k: *a\n\n  '\n",
    "k:\n    >-\n  *a\n",
    "k: 'it''s\n*a'\n",
    'k: "\\" *a\nk: *a"\n',
    "# *a '\n\n",
    "k:\n- x\n- y\n  - *a\n- *a\n",
    "k:\n  - k: |\n     *a\n    j: *a\n  - - x\n    - *a\n",
    "k: [a 'b, *a, 'c, *a', d#, *a, # *a ]\n{e: *a, f:*a}]\n",
    "k: &b\n- *a\n- &c {x: [*a, y], z}\nj: [*b, *c]\n",
    "k:\n- &b\n- &c k: v\n  j: *b\n- *c\n",
    "k: !!seq &b [&c " + "long " * 30 + ", *c]\nj: {<<: {x: *b}}\n",
    "? &b x\n: *b\n*b : text\n  *a\n",
    "k: &b |\n  " + "long " * 30 + "\nj: *b\n",
    "k: x\u2028j: *a\n",
]


def refusal_by(read, text):
    try:
        read(text)
    except StudyError as error:
        return error.problems
    return None


def test_the_marks_are_those_that_the_scanner_finds():
    for first, second in itertools.product(PIECES, repeat=2):
        text = f"\n---\na: &a x\n{first}{second}z: *a\n".replace("\u2028", "\n")
        tokens = (one for one in yaml.scan(text, Loader) if isinstance(one, yaml.AnchorToken | yaml.AliasToken))
        assert [at for _, at, _ in marks_in(text)] == [one.start_mark.index for one in tokens], text


@pytest.mark.parametrize("piece", PIECES)
def test_every_limit_is_passed_where_the_parser_says(piece, monkeypatch):
    text = f"a: &a [x, y]\n{piece}z: *a\n"
    found = []
    for limit in range(50):
        monkeypatch.setattr(limits, "VALUES_FROM_ALIASES", limit)
        found.append(refusal_by(refuse_alias_bomb, text))
        assert found[-1] == refusal_by(parse, text), limit
    assert found[0] and not found[-1]


def test_a_long_file_is_refused_before_the_parser_reads_what_comes_first():
    problem = only_problem("title: !!binary x\nx:\n" + "- x\n" * 30_000 + BOMB)
    assert (problem.code, problem.line) == ("too-large", 30_010)


@pytest.mark.parametrize(("start", "indent", "end"), [("|\n", "  ", ""), ("'\n", "", " '\n"), ("x\n", "# ", "")])
def test_a_bomb_in_a_text_or_a_comment_is_harmless(start, indent, end):
    quoted = "".join(indent + line for line in BOMB.splitlines(keepends=True))
    assert study_of(f"{PUMP}#{' ' * 100_000}\ndescription: {start}{quoted}{end}").events[0].id == "PUMP"


def test_a_text_after_a_stray_byte_order_mark_holds_no_alias(monkeypatch):
    monkeypatch.setattr(limits, "VALUES_FROM_ALIASES", 0)
    text = f"#{' ' * 100_000}\na: &a x\nk:\n\ufeff'x: *a'\n"
    assert parse(text).document == {"a": "x", "k": "x: *a"}


@pytest.mark.parametrize(
    ("fault", "code"),
    [("k: [x\n", "syntax"), ("k: *b\n", "syntax"), ("k: &b [*b]\n", "syntax"), ("- " * 50 + "x\n", "too-deep")],
)
def test_other_faults_of_a_long_file_are_left_to_the_parser(fault, code):
    assert only_problem(f"#{' ' * 100_000}\na: &a x\nk:\n {fault}z: *a\n").code == code
