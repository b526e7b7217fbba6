"""Short ways to read a study's text in a test."""

import pytest

from engine.study.problems import StudyError
from engine.study.reading import read

HEAD = "format: 1\n"
PUMP = "events: [{id: PUMP, probability: 0.1}]\n"


def study_of(text, **options):
    return read((HEAD + text).encode(), **options)


def problems_of(content, **options):
    """The problems of a whole file's bytes, or of the text that follows its first line."""
    with pytest.raises(StudyError) as raised:
        read(content if isinstance(content, bytes) else (HEAD + content).encode(), **options)
    return raised.value.problems


def only_problem(content, **options):
    problems = problems_of(content, **options)
    assert len(problems) == 1, problems
    return problems[0]
