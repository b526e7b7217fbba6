"""One study, however an editor saved it."""

import pytest

from engine.study.reading import decode, read
from tests.engine.study.refusals import only_problem

TEXT = "format: 1\ntitle: Réservoir à fioul\nevents:\n  - {id: PUMP, probability: 0.1}\n"
SHORT = ["Id,Label\nA,{}\n", "format: 1\ntitle: {}\nevents: [A]\n"]
WESTERN = ["10 €", "5 °C", "m³/h", "Größe", "créée à côté", "Päästö", "“Süd”", "pump’s", "±5 %", "a–b", "µ"]
LETTERS = [letter for letter in bytes(range(0xC0, 0x100)).decode("cp1252") if letter.isalpha()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    study = read(TEXT.replace("\n", line_end).encode(encoding))
    assert (study.title, study.events[0].probability) == ("Réservoir à fioul", 0.1)


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_lines_are_counted_under_any_line_end(line_end):
    assert only_problem(TEXT.replace("0.1", "7").replace("\n", line_end).encode()).line == 4


@pytest.mark.parametrize("frame", SHORT)
def test_valid_utf_8_is_never_misread(frame):
    for word in [*WESTERN, "ΔP≥5", "Ã©", "泄漏", "🔥 ×10⁻³", *(f"a{letter}b" for letter in LETTERS)]:
        assert decode(frame.format(word).encode()) == frame.format(word)


@pytest.mark.parametrize("frame", SHORT)
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-16-le"])
def test_a_short_file_with_one_accented_letter_or_sign_is_read(frame, encoding):
    for word in [*WESTERN, *LETTERS, *(f"a{letter}b" for letter in LETTERS)]:
        assert decode(frame.format(word).encode(encoding)) == frame.format(word)


@pytest.mark.parametrize(
    ("title", "encoding"), [("Насос не запускается при пуске", "cp1251"), ("ポンプ、弁", "shift_jis")]
)
def test_what_is_garbled_as_western_text_is_refused(title, encoding):
    problem = only_problem(TEXT.replace("Réservoir à fioul", title).encode(encoding))
    assert (problem.code, problem.line) == ("encoding", 2)
    assert "UTF-8" in problem.message


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"PK\x03\x04\x14\x00", "workbook"), (b"%PDF-1.7", "PDF"), (b"format: 1\ntitle: a\x07b", "control character")],
)
def test_what_is_not_text_is_named(content, words):
    problem = only_problem(content)
    assert problem.code == "not-text"
    assert words in problem.message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
@pytest.mark.parametrize("events", [0, 40])
def test_a_file_in_two_encodings_is_not_guessed(encoding, events):
    text = TEXT + "".join(f"  - {{id: E{number}, probability: 0.1}}\n" for number in range(events))
    problem = only_problem(text.encode(encoding) + "# Größe".encode("cp1252"))
    assert (problem.code, problem.line) == ("encoding", 5 + events)
