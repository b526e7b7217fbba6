"""Taking back one of several records that came singly."""

import pytest

from studies import revisions
from studies.editing.records import Entry
from studies.editor import history
from studies.records import saving
from tests.people import work


def valve(study):
    study.refresh_from_db()
    return next(event for event in revisions.current_document(study)["events"] if event["id"] == "VALVE")


@pytest.fixture
def first(study, lead):
    """The revision that added the first of two records."""
    for demands in (10.0, 20.0):
        saving.add(study, [Entry("VALVE", {"count": 0.0, "out_of": demands}, 60.0)], lead)
        study.runs.update(due_at=None)
        work()
    return study.revisions.get(number=study.revision_number - 1)


def test_undoing_the_first_keeps_the_second_with_its_prior_weight(study, lead, first):
    history.undo(study, first, lead)
    assert (valve(study)["records"], valve(study)["prior_weight"]) == ([{"count": 0, "out_of": 20}], 60)


def test_undoing_a_record_starts_a_run(study, lead, first):
    before = study.runs.count()
    history.undo(study, first, lead)
    assert study.runs.count() == before + 1


def test_a_restore_that_would_keep_everything_saves_nothing(study, lead, first):
    number = study.revision_number
    effects = history.restore(study, first, lead, seen=number)
    assert (effects.is_saved, study.revision_number, len(valve(study)["records"])) == (False, number, 2)
