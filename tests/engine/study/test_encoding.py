"""One study, however an editor saved it."""

import pytest

from engine.study.reading import read
from tests.engine.study.refusals import only_problem

TEXT = "format: 1\ntitle: Réservoir à fioul\nevents:\n  - {id: PUMP, probability: 0.1}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    study = read(TEXT.replace("\n", line_end).encode(encoding))
    assert (study.title, study.events[0].probability) == ("Réservoir à fioul", 0.1)


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_lines_are_counted_under_any_line_end(line_end):
    assert only_problem(TEXT.replace("0.1", "7").replace("\n", line_end).encode()).line == 4


@pytest.mark.parametrize(
    ("title", "encoding"), [("Резервуар", "cp1251"), ("Бак", "cp1251"), ("储罐溢流", "gbk"), ("タンク", "shift_jis")]
)
def test_another_script_s_code_page_is_not_guessed(title, encoding):
    problem = only_problem(TEXT.replace("Réservoir à fioul", title).encode(encoding))
    assert (problem.code, problem.line) == ("encoding", 2)
    assert "UTF-8" in problem.message


def test_a_file_in_two_encodings_is_not_guessed():
    assert only_problem(TEXT.encode() + "# Größe".encode("cp1252")).code == "encoding"


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"PK\x03\x04\x14\x00", "workbook"), (b"%PDF-1.7", "PDF"), (b"format: 1\ntitle: a\x07b", "control character")],
)
def test_what_is_not_text_is_named(content, words):
    problem = only_problem(content)
    assert problem.code == "not-text"
    assert words in problem.message
