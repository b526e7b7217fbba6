"""The early count of what aliases copy, and of events and gates, agrees with the parser."""

import bisect
import itertools
import random
import sys
import textwrap

import pytest

from engine.study import counting, limits
from engine.study.counting import refuse_unparsed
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
    "k:\n\ufeff'x: *a'\nj: [x,\n\ufeff*a]\n",
    "k: &b [x: y, ? z, {u, v: }, 'é🔥']\nj: *b\n",
    "k: &b >+\n  x\n\n  y\n   z\n\nj: *b\n",
    'k: &b "x\\\n\n  \\u00e9 \n y"\nj: *b\n',
    "k: &b |\n    \n  # x\nj: *b\n",
    "k: &a x\nj: &long-name-1 [x]\ni: &long-name-2 x\nh: *long-name-1\n",
]
SIGNS = [
    *("\n", "\n ", "\n  ", "\n   ", " ", "- ", "? ", ": ", "k: ", "x", "é", "&a ", "&b ", "*a") * 2,
    *("-", "?", ":", "'", '"', "''", "\\", "[", "]", "{", "}", "[x]", ",", "#", " #", "\t", "!!str "),
    *("|\n", ">\n", "|+\n", ">-\n", "|2\n", "\n\ufeff", "\u2028", "\x85", "\n...\n"),
]


def refusal_by(read, text):
    try:
        read(text)
    except StudyError as error:
        return error.problems
    return None


def agrees_on_the_last_copy(text, monkeypatch):
    """The parser takes the text at the least limit that the early count does, and at no lower one."""

    def at_limit(limit, read):
        monkeypatch.setattr(limits, "VALUES_FROM_ALIASES", limit)
        return refusal_by(read, text)

    least = bisect.bisect(range(1024), False, key=lambda limit: not at_limit(limit, refuse_unparsed))
    return not at_limit(least, parse) and at_limit(least - 1, parse) == at_limit(least - 1, refuse_unparsed)


def test_no_piece_misleads_the_count_of_the_next(monkeypatch):
    monkeypatch.setattr(counting, "_CHARACTERS_PER_VALUE", 1)
    for first, second in itertools.pairwise(random.Random(1).sample(PIECES * 5, len(PIECES) * 5)):
        assert agrees_on_the_last_copy(f"---\na: &a x\n{first}{second}z: *a\n", monkeypatch), (first, second)


@pytest.mark.parametrize("frame", ["a: &a [x]\nb: &all {}\nz: *all\n", "- &a [x]\n- &all [{}]\n- *all\n"])
def test_the_count_is_the_parser_s_on_any_valid_text(frame, monkeypatch):
    monkeypatch.setattr(counting, "_CHARACTERS_PER_VALUE", 1)
    chance, signs, tried = random.Random(1), [], 0
    while tried < 100:
        at = chance.randint(0, len(signs))
        longer = [*signs[:at], *chance.choices(SIGNS, k=2), *signs[at:]][-12:]
        monkeypatch.setattr(limits, "VALUES_FROM_ALIASES", 1_000)
        if not refusal_by(parse, text := frame.format("".join(longer))):
            assert agrees_on_the_last_copy(text, monkeypatch), text
            signs, tried = longer, tried + 1


@pytest.mark.parametrize("pattern", ["{}" + "x" * 40, "x" * 20 + "{}" + "x" * 20, "x" * 40 + "{}"])
def test_long_names_that_differ_in_one_letter_are_told_apart(pattern, monkeypatch):
    names = [pattern.format(letter) for letter in "abcdefgh"]
    anchors = "".join(f"- &{name} [{'x,' * size}]\n" for size, name in enumerate(names, 1))
    assert agrees_on_the_last_copy(anchors + "".join(f"- *{name}\n" for name in names), monkeypatch)


def test_the_count_also_runs_where_lua_has_no_compiler(monkeypatch):
    monkeypatch.setitem(sys.modules, "lupa.luajit21", None)
    assert agrees_on_the_last_copy(f"a: &a x\n{''.join(PIECES)}z: *a\n", monkeypatch)


@pytest.mark.parametrize("piece", PIECES)
def test_every_limit_is_passed_where_the_parser_says(piece, monkeypatch):
    text = f"a: &a [x, y]\n{piece}z: *a\n"
    found = []
    for limit in range(50):
        monkeypatch.setattr(limits, "VALUES_FROM_ALIASES", limit)
        found.append(refusal_by(refuse_unparsed, text))
        assert found[-1] == refusal_by(parse, text), limit
    assert found[0] and not found[-1]


def test_a_long_file_is_refused_before_the_parser_reads_what_comes_first():
    problem = only_problem("title: !!binary x\nx:\n" + "- x\n" * 30_000 + BOMB)
    assert (problem.code, problem.line) == ("too-large", 30_010)


@pytest.mark.parametrize("padding", ["", " " * 100_000], ids=["short", "long"])
def test_a_bomb_in_braces_is_not_taken_for_faulty_json(padding):
    problem = only_problem(("{" + padding + BOMB.replace("\n", ",\n") + "}").encode())
    assert (problem.code, problem.line) == ("too-large", 7)


@pytest.mark.parametrize("end", ["'", '"\\', '"\\U', "|", "|\n x", "!<", "[", "&", "*", "&b " * 99, "[" * 99, "\0"])
def test_a_text_that_breaks_off_ends_the_count(end):
    assert refusal_by(refuse_unparsed, f"a: &a x\nb: *a\nc: {end}") is None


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


def counted(text, monkeypatch):
    monkeypatch.setattr(limits, "EVENTS_AND_GATES", 0)
    problems = refusal_by(refuse_unparsed, text)
    return int(problems[0].message.split()[3]) if problems else 0


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("events:\n- id: A\n  range:\n  - 1\n  - 2\n- {id: B, range: [1, 2]}\nexperts:\n- E1\ngates:\n  -\n  - G\n", 4),
        ("---\n  'events' : &all # - x\n    - |\n      - x\n    - - y\n      - z\n  title: events\n...\n", 2),
        ('{"title": "x, y", "events": [{"id": "A", "range": [1, 2]}, "B",], "gates":[[]], "x": {"events": [1, 2]}}', 3),
        ("gates: [A, B: [C, D],\n  E]\nevents:\nscenarios:\n- events:\n  - A\nmy events: [A]\neventsX: [A]\n", 3),
        ("description: |\n  events:\n  - A\n# events: [A]\ntitle: 'x\nevents: [A]'\n", 0),
        ("events: [A, B\ntitle: x, y, z\n", 0),
        ("events:\n- A\n- 'B\n", 2),
    ],
    ids=["dashes", "indented", "JSON", "other keys", "texts", "an open bracket", "an open quote"],
)
def test_events_and_gates_are_counted_in_any_layout(text, count, monkeypatch):
    assert counted(text, monkeypatch) == count


def test_no_piece_within_an_event_is_taken_for_another(monkeypatch):
    pieces = (textwrap.indent(piece, "  ") for piece in PIECES if "\ufeff" not in piece)
    text = "a: &a x\nevents:\n" + "".join(f"-\n{piece}" for piece in pieces)
    assert counted(text, monkeypatch) == len(parse(text).document["events"]) == len(PIECES) - 1


def test_a_long_file_with_too_many_events_is_refused_before_it_is_parsed():
    problem = only_problem("title: !!binary x\nevents:\n" + "- x\n" * 50_000 + "gates: [y]\n")
    assert (problem.code, problem.where) == ("too-large", "events")
    assert "50,001 events and gates" in problem.message
