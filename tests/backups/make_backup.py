"""Makes a backup with rows in every table: `python -m tests.backups.make_backup tests/backups/kept/NAME.zip`.

Add one when a release adds tables, and keep the older ones. Beside it goes what a restored copy must still give. All
people and numbers in it are invented.
"""

import hashlib
import json
import os
import sys
from pathlib import Path

import django
from django.core.management import call_command

# Django's own, which Elicitree does not use.
UNUSED = {"auth_group", "auth_group_permissions"}


def fill():
    from datetime import timedelta

    from django.conf import settings
    from django.utils import timezone

    from accounts.administration import appoint
    from accounts.models import Counter, PasswordMail
    from accounts.tokens import create_api_token
    from accounts.users import add_user
    from elicitation import own_data, rounds
    from reports import exports
    from studies import files, queueing, statements
    from studies.access import get_run
    from studies.examples import example
    from studies.library import lifecycle
    from studies.models import Role
    from studies.queueing import RUNS
    from studies.review import comments, signing
    from studies.runs.comparisons import COMPARISONS, comparison_of
    from tests.jobs.steps import make_file
    from tests.people import Expert, create, tank, work

    settings.ALLOWED_HOSTS.append("testserver")
    lead, reviewer = (add_user(f"{name}@example.org", by="tests") for name in ("lead", "reviewer"))
    appoint(lead, by="tests")
    reviewer.identities.create(issuer="https://sign-on.example.org", subject="reviewer")
    reviewer.password_mails.create(reason=PasswordMail.Reason.FORGOTTEN, delivery="sent")
    Counter.objects.create(key="example", uses=1, ends_at=timezone.now() + timedelta(minutes=1))

    study = create(tank(title="Tank overflow, 泄漏"), lead)
    study.memberships.create(user=reviewer, role=Role.REVIEWER)
    queueing.start(create(tank(title="Archived", experts=tank()["experts"][:1]), lead), lead)
    expert = Expert(study.panel.seats.get(number=2), lead)
    expert.rate("H", "abstain")
    known = study.panel.calibration_questions.create(name="DEPTH", answer=2)
    expert.seat.quantiles.create(question=known, values=[1e-7, 2, 3.5], channel="copied")
    queueing.start(study, lead)
    archived, *_, first = sorted(work(), key=lambda run: run.study_id == study.pk)
    own_data.erase(archived.study.panel.seats.get(), lead)
    lifecycle.archive(archived.study, lead)
    rounds.close_round(study.pk, lead)
    rounds.open_round(study.pk, lead, deadline=timezone.now().date() + timedelta(days=36500))
    expert.rate("M", "L")
    queueing.start(study, lead)
    run = get_run(lead, work()[-1].pk)
    COMPARISONS.execute(comparison_of(get_run(lead, first.pk), run).pk)
    statements.save(study, statements.Statements("The tank", ("It is full",), ("Test the gauge",)), lead)
    comments.start(study, "Why?", reviewer)
    sign_off = signing.sign(get_run(reviewer, run.pk), reviewer, "Agreed")
    expert.save(0, choice="term:VL", rationale="Not yet submitted 🛢")
    kept = {}
    for kind, name in (("pdf", "report.pdf"), ("bundle", "bundle.zip")):
        make_file(exports.export_of(run, kind).pk)
        export = exports.export_of(run, kind)
        assert export.content, export.errors
        kept[name] = hashlib.sha256(export.content).hexdigest()

    # Belief masses, records, scenarios and a timeline. Its run is left queued, and the tank's next one running.
    queueing.start(files.create_study(example("drilling-kick"), lead, "Created"), lead)
    running = RUNS.claim(queueing.start(study, lead).pk)
    return {
        "token": create_api_token(lead, "tests"),
        "link": expert.link.removeprefix(settings.PUBLIC_URL),
        "run": str(run.pk),
        "running": str(running.pk),
        "study_file": run.sha256,
        "sign_off": sign_off.sha256,
        "files": kept,
        "results": json.loads(run.results),
    }


def main(path):
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    # Never an installation that is in use.
    for name in ("DATABASE_URL", "REDIS_URL", "SECRET_KEY"):
        os.environ.pop(name, None)
    django.setup()
    call_command("migrate", verbosity=0)
    from config.backups.saving import LEFT_EMPTY, save

    expected = fill()
    empty = {name for name, table in save(path).tables.items() if not table.rows} - LEFT_EMPTY - UNUSED
    assert not empty, f"Give these tables rows: {empty}"
    path.with_suffix(".json").write_text(f"{json.dumps(expected)}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
