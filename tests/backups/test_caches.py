"""A server that runs through a restore sees the same revision numbers again, with other content."""

from config.backups.saving import save
from studies import revisions
from studies.dashboard.status import full_status
from studies.models import Run, Study
from studies.review.changes import changes_since_run
from studies.review.subjects import elements_at
from studies.runs import queueing
from tests.backups.test_restoring import restored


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
