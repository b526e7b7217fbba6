"""What an issued report promises, and that its bundle keeps the promise."""

import re

from django.utils import timezone

from elicitation import consent, seats
from elicitree.cli import main
from engine.verifying.bundles import VERIFIED
from presentation.report.contents import document_of
from reports import exports
from reports.models import Export
from reports.subject import subject_of
from studies.models import Release
from studies.review import signing
from tests.jobs.steps import make_file
from tests.people import url
from tests.presentation.printed import chapter, said
from tests.reports import test_keeping
from tests.reports.test_keeping import made, state_scope, text_of

run = test_keeping.run


def verified(export, tmp_path, capsys, *options):
    (tmp_path / "bundle.zip").write_bytes(export.content)
    assert main(["verify", str(tmp_path / "bundle.zip"), *options]) == 0
    return capsys.readouterr().out


def hashes_in(text):
    return re.findall(r"(?<!--expect )\b[0-9a-f]{64}\b", text)


def closing(of, edition="full"):
    return said(chapter(document_of(subject_of(of, edition)), "Sign-off and verification"))


def test_no_sign_off_is_dropped_by_a_later_one_or_by_a_lead(run, lead, reviewer, tmp_path, capsys):
    state_scope(run, lead, "First")
    first = signing.sign(run, reviewer, "Only with a trip")
    state_scope(run, lead, "Second")
    second = signing.sign(run, reviewer)
    state_scope(run, lead, "First")
    printed = verified(made(run, "bundle"), tmp_path, capsys)
    assert hashes_in(printed)[2:] == [first.sha256, second.sha256]
    assert subject_of(run).scope == "Second"
    own, _, others = closing(run).partition("Sign-offs of another wording")
    assert (hashes_in(own), hashes_in(others)[0]) == ([second.sha256], first.sha256)
    assert all(words in text for words in ("Only with a trip", VERIFIED) for text in (others, printed))
    assert "Only with a trip" in text_of(made(run, "xlsx"))


def test_the_command_in_a_report_confirms_its_bundle(run, reviewer, lead_browser, tmp_path, capsys):
    def options_in(text):
        return " ".join(re.findall(r"--expect [0-9a-f]{64}", text)).split()

    assert "\nCONFIRMED: the study" in verified(made(run, "bundle"), tmp_path, capsys, *options_in(closing(run)))
    signing.sign(run, reviewer)
    for text in (closing(run), lead_browser.get(url("studies:sign-off", run.study, 1)).text):
        assert "\nCONFIRMED: each sign-off" in verified(made(run, "bundle"), tmp_path, capsys, *options_in(text))


def test_signing_queues_the_reports_which_date_what_was_not_signed(run, lead, reviewer):
    consent.set_confidential(run.study_id, True, lead)
    Release.objects.create(run=run)
    signing.sign(run, reviewer)
    queued = Export.objects.filter(status="queued", is_signed=True).values_list("kind", "edition")
    assert sorted(queued) == [("docx", "full"), ("docx", "rounded"), ("pdf", "full"), ("pdf", "rounded")]
    make_file(Export.objects.get(kind="docx", edition="full").pk)
    seats.update_seat(run.study.panel.seats.get(number=1), lead, name="Latername")
    text = text_of(exports.export_of(run, "docx"))
    assert ("Telltalename" in text, "Latername" in text) == (True, False)
    assert f"{timezone.now():%B %Y}, when this report was made" in text


def test_a_request_that_was_overtaken_by_a_sign_off_keeps_the_signed_file(run, reviewer):
    signing.sign(run, reviewer)
    signed = made(run, "bundle")
    assert exports._queue(run, "bundle", "full").pk == signed.pk
    draft = Export.objects.create(run=run, kind="bundle", edition="full", state="stale", is_signed=False)
    exports._discard_older(draft, run.study_id)
    assert Export.objects.filter(pk=signed.pk).exists()


def test_a_lead_gets_the_pooled_edition_and_both_reports_give_its_hashes(run, lead, lead_browser, tmp_path, capsys):
    address = url("reports:file", run.study, 1, "bundle") + "?edition=pooled"
    assert lead_browser.post(address).status_code == 404
    consent.set_confidential(run.study_id, True, lead)
    assert f'action="{address}"' in lead_browser.get(url("reports:report", run.study)).text
    lead_browser.post(address)
    make_file(Export.objects.get(edition="pooled").pk)
    reply = lead_browser.get(address)
    assert reply["Content-Disposition"].endswith('-run-1-pooled-bundle.zip"')
    pooled, full = (hashes_in(verified(one, tmp_path, capsys)) for one in (reply, made(run, "bundle")))
    assert (hashes_in(closing(run, "pooled")), hashes_in(closing(run))) == (pooled, full + pooled)
