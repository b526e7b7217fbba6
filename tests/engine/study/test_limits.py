"""A study at a limit is read, and one past it is refused in words that name the limit."""

import pytest

from engine.study.problems import StudyError
from engine.study.reading import load
from engine.study.validation import validate
from tests.engine.small_studies import document, gate
from tests.engine.study.refusals import HEAD, PUMP, only_problem, study_of


def test_20_megabytes(tmp_path):
    file = tmp_path / "study.yaml"
    content = (HEAD + PUMP).encode().ljust(20 * 2**20, b"#")
    file.write_bytes(content)
    assert load(file).events[0].id == "PUMP"
    file.write_bytes(content + b"#")
    with pytest.raises(StudyError, match="limit of 20 MB"):
        load(file)


def test_events_and_gates_count_together():
    with pytest.raises(StudyError, match="50,001 events and gates, over the limit of 50,000"):
        validate(document({"A": 0.1}, [gate("G", "not", "A")] * 50_000))


def test_a_file_with_too_many_events_is_refused():
    problem = only_problem("events:\n" + "- x\n" * 50_000 + "gates: [y]\n")
    assert (problem.code, problem.where) == ("too-large", "events")
    assert "50,001 events and gates" in problem.message


def test_500_experts():
    experts = [{"id": f"E{number}"} for number in range(501)]
    assert len(validate(document({"A": 0.1}, experts=experts[:500])).experts) == 500
    with pytest.raises(StudyError, match="limit of 500"):
        validate(document({"A": 0.1}, experts=experts))


def test_1001_levels():
    assert study_of(PUMP + "method: {alpha_levels: 1001}").method.alpha_levels == 1001
    assert "limit of 1,001" in only_problem(PUMP + "method: {alpha_levels: 1003}").message


def test_a_cycle_of_5000_gates_is_one_problem_that_names_them_all():
    gates = [gate(f"G{number}", "or", "A", f"G{(number + 1) % 5000}") for number in range(5000)]
    with pytest.raises(StudyError) as raised:
        validate(document({"A": 0.1}, gates))
    (problem,) = raised.value.problems
    assert set(problem.message.replace(",", "").split()) >= {each["id"] for each in gates}
