"""Threads of comments, on an element or on the whole study. Nothing in one is ever changed.

A comment points to an element's key, which outlives its id and the element itself.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.db.models import Max

from accounts import audit
from accounts.models import User
from elicitation import panels
from engine.study.schema import KINDS
from studies.access import get_study_to_review, is_lead
from studies.caching import BYTES_PER_ID, cached_within
from studies.documents import CAUSES, keyed
from studies.editing.elements import name_of
from studies.models import Comment, Role, Study
from studies.revisions import document_at

Act = Comment.Act


@dataclass(frozen=True)
class Thread:
    entries: list[Comment]

    @property
    def opening(self) -> Comment:
        return self.entries[0]

    @property
    def number(self) -> int:
        return self.opening.thread

    @property
    def last(self) -> Comment:
        return self.entries[-1]

    @property
    def is_open(self) -> bool:
        acts = [entry.act for entry in self.entries if entry.act != Act.REPLIED]
        return acts[-1] != Act.RESOLVED


def threads_of(study: Study, *, element_key: str | None = None, until: int | None = None) -> list[Thread]:
    """List the threads, open ones first and then by age. `until` gives them as they were at that entry."""
    entries = study.comments.select_related("author")
    if element_key is not None:
        entries = entries.filter(element_key=element_key)
    if until is not None:
        entries = entries.filter(pk__lte=until)
    return sorted(_threaded(entries), key=lambda thread: (not thread.is_open, thread.number))


def _threaded(entries: Iterable[Comment]) -> list[Thread]:
    threads: dict[int, Thread] = {}
    for entry in entries:
        threads.setdefault(entry.thread, Thread([])).entries.append(entry)
    return list(threads.values())


def last_entry(study: Study) -> int:
    return study.comments.aggregate(last=Max("pk"))["last"] or 0


def start(study: Study, text: str, by: User, *, element_key: str = "", element_name: str = "") -> Comment:
    with panels.locked(study.pk):
        study = get_study_to_review(by, study.pk)
        # The same words sent twice, by a double click or a reload, are one comment.
        for thread in threads_of(study, element_key=element_key):
            if len(thread.entries) == 1 and (thread.opening.author, thread.opening.text) == (by, text):
                return thread.opening
        number = (study.comments.aggregate(last=Max("thread"))["last"] or 0) + 1
        opening = Comment(thread=number, element_key=element_key, element_name=element_name)
        return _append(study, opening, Act.COMMENTED, text, by)


def answer(study: Study, number: int, act: Act, text: str, by: User, *, seen: int | None = None) -> None:
    """Reply, resolve or reopen. `seen` is the thread's last entry as the user saw it. Raises ValidationError."""
    with panels.locked(study.pk):
        study = get_study_to_review(by, study.pk)
        thread = Thread(list(study.comments.filter(thread=number)))
        last = thread.last
        if (last.author, last.act, last.text) == (by, act, text):
            return
        if act == (Act.REOPENED if thread.is_open else Act.RESOLVED):
            act = Act.REPLIED  # Somebody else was first, and only the words are left to keep.
        elif act == Act.RESOLVED and seen is not None and last.pk > seen and last.author != by:
            raise ValidationError(f"{last.author} has written here meanwhile. Read that, then resolve it again.")
        if text or act != Act.REPLIED:
            _append(study, thread.opening, act, text, by)


def _append(study: Study, opening: Comment, act: Act, text: str, by: User) -> Comment:
    actions = {Act.COMMENTED: "added", Act.REPLIED: "answered", Act.RESOLVED: "resolved", Act.REOPENED: "reopened"}
    audit.record(study.pk, by, f"comment-{actions[act]}", comment=opening.thread)
    return study.comments.create(
        thread=opening.thread,
        element_key=opening.element_key,
        element_name=opening.element_name,
        revision_number=study.revision_number,
        act=act,
        text=text,
        author=by,
        role=Role.LEAD if is_lead(study) else Role.REVIEWER,
    )


@dataclass(frozen=True)
class About:
    key: str = ""
    name: str = "The whole study"
    kind: str = ""
    # What selects it on the Model page: ("id" or "cause", its id). None once it is deleted.
    place: tuple[str, str] | None = None

    @property
    def query(self) -> str:
        return urlencode([self.place]) if self.place else ""


def elements_at(study: Study, revision_number: int) -> dict[str, About]:
    """Map the keys of a revision's elements to what a comment on each is about."""
    return _elements(study, revision_number, study.restored_at)


@cached_within(megabytes=8)
def _elements(study: Study, revision_number: int, restored_at: datetime | None) -> tuple[dict[str, About], int]:
    elements = {}
    for section, one in keyed(document_at(study, revision_number)):
        place = ("cause" if section == CAUSES else "id", one["id"])
        elements[one["key"]] = About(one["key"], name_of(one), KINDS[section].noun, place)
    return elements, sum(BYTES_PER_ID + len(one.name) for one in elements.values())


def placed(study: Study, revision_number: int, place: tuple[str, str]) -> About | None:
    return next((one for one in elements_at(study, revision_number).values() if one.place == place), None)


def about(study: Study, key: str, former_name: str) -> About:
    """Describe an element as it is today or, if it is gone, under the name that it had."""
    if not key:
        return About()
    return elements_at(study, study.revision_number).get(key) or About(key, former_name)
