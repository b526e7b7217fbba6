"""A server that runs through a restore sees the same revision numbers again, with other content."""

from config.backups.saving import save
from studies import queueing, revisions
from studies.changes_since import changes_since_run
from studies.models import Run, Study
from studies.review.comments import elements_at
from studies.status import full_status
from tests.backups.test_restoring import restored
from tests.people import replace, script_of, tank, url


def test_a_revision_made_after_a_restore_is_not_taken_for_the_lost_one(transactional_db, study, lead, tmp_path):
    run = queueing.start(study, lead)
    Run.objects.update(status=Run.Status.DONE)
    save(tmp_path / "backup.zip")
    event = revisions.current_document(study)["events"][2]

    def seen_after_labelling(*labels):
        for label in labels:

            def relabel(document, label=label):
                document["events"][2]["label"] = label
                return document

            revisions.edit(Study.objects.get(), relabel, lead, "Relabelled", based_on=None)
        now = Study.objects.get()
        name = elements_at(now, now.revision_number)[event["key"]].name
        return name, bool(changes_since_run(run)), bool(full_status(now).outdated_by)

    assert seen_after_labelling("Draft", event["label"]) == (event["label"], False, False)
    restored(tmp_path / "backup.zip")
    assert seen_after_labelling("Draft", "Changed") == ("Changed", True, True)


def test_a_file_that_a_restore_has_lost_cannot_be_put_back_unseen(transactional_db, study, lead, tmp_path):
    script, address = script_of(lead), url("api:file", study)

    def put(fetched):
        return script.put(address, fetched.content, "application/json", headers={"If-Match": fetched["ETag"]})

    save(tmp_path / "backup.zip")
    replace(study, tank(title="Lost"), lead)
    lost = script.get(address)
    restored(tmp_path / "backup.zip")
    replace(Study.objects.get(), tank(title="Made since"), lead)
    assert (put(lost).status_code, put(script.get(address)).status_code) == (412, 200)
