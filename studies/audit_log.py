"""A study's audit log in plain sentences, without what its reader may not see."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from accounts import notices
from accounts.models import AuditEntry
from studies.access import is_lead, sees_experts
from studies.models import Study

_SEAT_CODE = re.compile(r"E\d+")
# A new detail is withheld from a confidential study's reviewers until it is listed here.
_ABOUT_NO_EXPERT = {
    *("run", "revision", "round", "deadline", "quorum", "user", "role", "table", "panel", "with_panel"),
    *("comment", "version", "sign_off"),
}
_SOMEONE = "an expert"
# What such a reviewer gets for an action that is not in _PHRASES: even its name and its actor may be private.
_WITHHELD = "withheld"
_FOR_LEADS = ("conflict-declared", "conflict-withdrawn")
_PHRASES = {
    "study-created": "created the study",
    "study-copied": "copied the study",
    "study-archived": "archived the study",
    "study-unarchived": "unarchived the study",
    "revision-saved": "saved revision {revision}",
    "records-changed": "changed the precursor records, in revision {revision}",
    "table-imported": "imported a table of {table}",
    "member-added": "added {user} as a {role}",
    "role-changed": "made {user} a {role}",
    "member-left": "left the study",
    "member-removed": "removed {user} from the study",
    "run-started": "started run {run}",
    "run-cancelled": "cancelled run {run}",
    "run-released": "released run {run} to the reviewers",
    "release-lost": "found that run {run}, which had been released, is not in the restored backup",
    "run-signed": "signed off run {run}, with the SHA-256 {sign_off}",
    "statements-saved": "saved version {version} of the scope, assumptions and recommendations",
    "comment-added": "made comment {comment}",
    "comment-answered": "replied to comment {comment}",
    "comment-resolved": "resolved comment {comment}",
    "comment-reopened": "reopened comment {comment}",
    "numbers-shown": "chose to show experts the number behind each term",
    "numbers-hidden": "chose to hide from experts the number behind each term",
    "comparisons-changed": "changed the pairwise comparisons",
    "seat-added": "added a seat for {seat}",
    "seat-changed": "changed the details of {seat}",
    "address-changed": "corrected the address of {seat}",
    "seat-removed": "took {seat} off the panel",
    "seat-restored": "put {seat} back on the panel",
    "link-copied": "made a link for {seat}",
    "link-mailed": "had a link mailed to {seat}",
    "links-revoked": "ended the links of {seat}",
    "ratings-submitted": "submitted answers",
    "round-opened": "opened round {round}",
    "round-closed": "closed round {round}",
    "quorum-changed": "set the quorum to {quorum}",
    "reminders-sent": "sent reminders for round {round}",
    "ratings-entered": "entered answers on behalf of {seat}",
    "seat-excluded": "excluded {seat}, and recorded the reason",
    "calibration-question-added": "added a calibration question",
    "calibration-question-changed": "changed a calibration question",
    "calibration-question-removed": "removed a calibration question",
    "calibration-submitted": "answered the calibration questions",
    "calibration-asked-again": "asked {seat} a calibration question again",
    "consent-given": "agreed to take part in a {panel} panel",
    "conflict-declared": "declared a conflict of interest",
    "conflict-withdrawn": "withdrew their declared conflict of interest",
    "identity-erased": "erased the identity of {seat}",
    "panel-made-confidential": "made the panel confidential",
    "panel-made-named": "made the panel named",
    "confidentiality-inherited": "copied a confidential panel, which stays confidential",
    "password-link-mailed": "had a password link mailed to {user}",
    "password-set": "set a new password by a mailed link",
    **notices.PHRASES,
    _WITHHELD: "did something that only the leads see",
}


@dataclass(frozen=True)
class Line:
    id: int
    at: datetime
    actor: str
    action: str
    detail: dict[str, Any]

    @property
    def sentence(self) -> str:
        if self.action == "seat-changed" and "@" not in self.actor:
            return f"{self.actor} gave their profile."
        if self.action == "identity-erased" and self.actor in (self.detail.get("seat"), _SOMEONE.capitalize()):
            return f"{self.actor} erased their own identity."
        phrase = _PHRASES.get(self.action, "")
        used = re.findall(r"{(\w+)}", phrase)
        if not phrase or not self.detail.keys() >= set(used):
            phrase, used = _phrase_from(self.action), []
        else:
            phrase = phrase.format_map(self.detail)
        rest = [
            f"{key.replace('_', ' ')}: {words}"
            for key, value in self.detail.items()
            if key not in used and value not in (self.actor, _SOMEONE) and (words := _in_words(value))
        ]
        return f"{self.actor} {phrase}{' (' + '; '.join(rest) + ')' if rest else ''}."


def _phrase_from(action: str) -> str:
    """Make a phrase of an action that has none, from its name: quorum-changed is “changed the quorum”."""
    *thing, done = action.split("-")
    if thing and (done.endswith("ed") or done in ("set", "sent", "given", "made")):
        return f"{done} the {' '.join(thing)}"
    return f"did this: {action.replace('-', ' ')}"


def _in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(_in_words, value[:12])) + (f" and {len(value) - 12} more" if len(value) > 12 else "")
    return "" if value is None or isinstance(value, dict) else str(value)


def entries_of(study: Study) -> QuerySet[AuditEntry]:
    """List the entries that the study's reader may know of, newest first."""
    entries = AuditEntry.objects.filter(study_id=study.pk).order_by("-pk")
    return entries if is_lead(study) else entries.exclude(action__in=_FOR_LEADS)


def line_of(study: Study, entry: AuditEntry) -> Line:
    """Word an entry for the study's reader, without what could tell of a confidential panel's experts."""
    actor, detail = entry.actor, entry.detail
    if not sees_experts(study):
        if entry.action not in _PHRASES:
            return Line(entry.pk, entry.at, "Somebody", _WITHHELD, {})
        actor = "An expert" if _SEAT_CODE.fullmatch(actor) else actor
        detail = {key: value for key, value in detail.items() if key in _ABOUT_NO_EXPERT}
        if "seat" in entry.detail:
            detail["seat"] = _SOMEONE
    return Line(entry.pk, entry.at, actor, entry.action, detail)
