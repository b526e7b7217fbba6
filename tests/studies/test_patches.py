"""Earlier revisions are stored as patches, and read back letter for letter."""

import json

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from hypothesis import given
from hypothesis import strategies as st

from config.backups.saving import save
from studies import documents, revisions
from studies.editing.records import Entry
from studies.editor import history
from studies.models import Revision
from studies.patches import Text, patch_between
from studies.records import saving
from tests.backups.test_restoring import KEPT, members, restored
from tests.people import create, replace, tank

TEXTS = st.text('}}}ab"\\é\n', max_size=30)


def patched(source, target):
    text = Text(source)
    text.apply(patch_between(source, target))
    return str(text)


@given(TEXTS, TEXTS)
def test_any_text_comes_back_from_any_other(source, target):
    assert patched(source, target) == target


@pytest.mark.parametrize(
    "change",
    [
        lambda events: [events[-1], *events[:-1]],
        lambda events: [*events[1:], events[0]],
        lambda events: [{"id": "NEW", "ratings": {}}, *events[:2500], *events[2501:]],
        lambda events: [one | {"label": "Changed"} if n in (0, 77, 4999) else one for n, one in enumerate(events)],
    ],
)
def test_a_patch_holds_only_what_changed_wherever_that_is(change):
    events = [{"id": f"X{number}", "ratings": {}, "key": number} for number in range(5000)]
    source, target = json.dumps(events), json.dumps(change(events))
    assert len(patch_between(source, target)) < 250
    assert patched(source, target) == target


def add_records(study, lead, numbers):
    for number in numbers:
        saving.add(study, [Entry("VALVE", {"count": 0.0, "out_of": 10.0, "id": f"r{number:03}"}, 60.0)], lead)


def stored(study):
    return sum(len(whole + patch) for whole, patch in study.revisions.values_list("whole", "patch"))


def test_each_record_takes_the_same_room(study, lead):
    sizes = []
    for first in (0, 20, 40):
        add_records(study, lead, range(first, first + 20))
        sizes.append(stored(study))
    assert sizes[2] - sizes[1] == sizes[1] - sizes[0] < 20 * 100


def test_every_revision_reads_as_it_was_saved_across_whole_ones(study, lead, django_assert_num_queries):
    saved = {1: study.revision.document}
    for number in range(2, 30):
        revisions.edit(study, lambda now, n=number: now | {"title": f'“{n}” }} \\ "'}, lead, "Renamed", based_on=None)
        saved[number] = study.revision.whole
    whole = list(study.revisions.filter(patch="").order_by("number").values_list("number", flat=True))
    assert 1 < len(whole) < 5
    assert whole[-1] == 29
    assert {one.number: one.document for one in study.revisions.all()} == saved
    assert {one.number: one.document for one in history.listing(study)} == saved
    assert [documents.as_text(one) for one in revisions.documents_backwards(study)] == list(saved.values())[::-1]
    with django_assert_num_queries(1):
        revisions.current_document(study)
    with django_assert_num_queries(2):
        revisions.document_at(study, 1)


def test_a_revision_that_was_listed_before_an_edit_is_still_read(study, lead):
    text, listed = study.revision.document, history.listing(study).get()
    add_records(study, lead, range(2))
    assert (listed.document, Revision.objects.get(pk=listed.pk).whole) == (text, "")


def test_a_choice_is_found_in_a_revision_that_is_now_a_patch(transactional_db, lead):
    study = create(tank(method={"weighting": "profile", "combination": "average"}), lead)
    replace(
        study, tank(title='"combination": "dempster"', method={"weighting": "profile", "combination": "yager"}), lead
    )
    replace(study, tank(method={"weighting": "profile", "combination": "yager"}), lead)
    assert study.revisions.get(number=1).whole == ""
    found = [revisions.ever_had(study, "combination", rule) for rule in ("average", "yager", "dempster")]
    assert found == [True, True, False]


def texts():
    return {one.pk: one.document for one in Revision.objects.all()}


def test_revisions_survive_the_migration_in_both_directions(study, lead):
    for one in (study, create(tank(title="Another"), lead)):
        add_records(one, lead, range(3))
    before = texts()
    assert Revision.objects.filter(whole="").count() == 6
    executor = MigrationExecutor(connection)
    try:
        state = executor.migrate(executor.loader.get_migration("studies", "0015_patches_and_bursts").dependencies)
        assert dict(state.apps.get_model("studies", "Revision").objects.values_list("pk", "document")) == before
    finally:
        MigrationExecutor(connection).migrate(executor.loader.graph.leaf_nodes())
    assert texts() == before


def test_the_first_release_s_revisions_read_the_same_after_edits_and_another_backup(transactional_db, tmp_path):
    files = members(KEPT[0])
    columns = json.loads(files["backup.json"])["tables"]["studies_revision"]["columns"]
    rows = [
        dict(zip(columns, json.loads(line), strict=True))
        for line in files["tables/studies_revision.jsonl"].splitlines()
    ]
    restored(KEPT[0])
    first = Revision.objects.earliest("pk")
    for title in ("One", "Two"):
        revisions.edit(first.study, lambda now, title=title: now | {"title": title}, first.author, title, based_on=None)
    edited = texts()
    save(tmp_path / "backup.zip")
    restored(tmp_path / "backup.zip")
    assert Revision.objects.filter(whole="").count() == 2
    assert texts() == edited
    assert [edited[row["id"]] for row in rows] == [row["document"] for row in rows] != []
