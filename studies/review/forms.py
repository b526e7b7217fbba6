"""The forms of comments, statements and sign-off."""

from dataclasses import replace
from typing import Any

from django import forms
from django.core.validators import MaxLengthValidator, MaxValueValidator
from django.http import QueryDict

from accounts.models import User
from studies import statements
from studies.forms.fields import listed_lines
from studies.models import Comment, Run, SignOff, Statements, Study
from studies.review import comments, signing
from studies.review.comments import elements_at

_LONGEST_COMMENT = 10_000
_LONGEST_STATEMENT = 50_000


class Prose(forms.CharField):
    def __init__(self, label: str, longest: int, rows: int, **options: Any) -> None:
        # Not max_length, with which a browser would cut pasted text short and say nothing.
        limit = MaxLengthValidator(longest, f"This is too long: at most {longest:,} characters, not %(show_value)d.")
        widget = forms.Textarea(attrs={"rows": rows})
        super().__init__(label=label, required=False, validators=[limit], widget=widget, **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def _hidden_number(**options: Any) -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**31 - 1, **options)


class CommentForm(forms.Form):
    """Starts a thread `on` an element of the `revision` that the user saw or, given a `thread`, answers it."""

    text = Prose("Comment", _LONGEST_COMMENT, 3)
    on = forms.CharField(required=False)
    revision = _hidden_number(required=False)
    thread = _hidden_number(required=False)
    seen = forms.IntegerField(required=False)
    act = forms.ChoiceField(choices=Comment.Act.choices[1:], required=False)

    def save(self, study: Study, by: User) -> bool:
        if not self.is_valid():
            return False
        try:
            self._save(study, by, **self.cleaned_data)
        except forms.ValidationError as error:
            self.add_error("text", error)
        return not self.errors

    @staticmethod
    def _save(
        study: Study, by: User, text: str, on: str, revision: int | None, thread: int | None, seen: int | None, act: str
    ) -> None:
        if not text and (thread is None or act in ("", Comment.Act.REPLIED)):
            raise forms.ValidationError("Write something first.")
        if thread is not None:
            if not study.comments.filter(thread=thread).exists():
                raise forms.ValidationError(f"The study has no comment {thread}.")
            comments.answer(study, thread, Comment.Act(act or Comment.Act.REPLIED), text, by, seen=seen)
            return
        element = elements_at(study, min(revision or study.revision_number, study.revision_number)).get(on)
        if on and not element:
            raise forms.ValidationError("The model has no such element. Send this again to put it on the whole study.")
        comments.start(study, text, by, element_key=on, element_name=element.name if element else "")


class StatementsForm(forms.Form):
    based_on = _hidden_number()
    scope = Prose(
        "Scope",
        _LONGEST_STATEMENT,
        6,
        help_text="The system, its boundaries and the period that the study covers, and what it leaves out.",
    )
    assumptions = Prose(
        "Assumptions",
        _LONGEST_STATEMENT,
        8,
        help_text="What the results take for granted. One a line: they are numbered for you.",
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        number = statements.current_number(study)
        super().__init__(data, initial=_as_typed(statements.statements_at(study, number)) | {"based_on": number})
        self.fields["based_on"].validators.append(MaxValueValidator(number))
        self.study = study
        # After an overlap, the other lead's words for the parts that both changed.
        self.theirs: dict[str, str] = {}

    def save(self, by: User) -> bool:
        if not self.is_valid():
            return False
        typed = self.cleaned_data
        seen = statements.statements_at(self.study, typed["based_on"])
        mine = replace(seen, scope=typed["scope"], assumptions=listed_lines(typed["assumptions"]))
        try:
            statements.save(self.study, mine, by, based_on=typed["based_on"])
        except statements.Overlap as overlap:
            self._move_on_to(overlap, mine)
        return not self.errors

    def _move_on_to(self, overlap: statements.Overlap, mine: Statements) -> None:
        """Base the form on the other lead's version, so that saving again replaces only what this lead has changed."""
        edited = statements.parts_changed(statements.statements_at(self.study, self.cleaned_data["based_on"]), mine)
        theirs = _as_typed(statements.statements_at(self.study, overlap.number))
        self.data = theirs | {part: self.data.get(part, "") for part in edited} | {"based_on": overlap.number}
        self.theirs = {part: theirs[part] for part in overlap.parts}
        self.add_error(None, "Nothing was saved, because someone else changed the same part while you were writing.")
        for part in overlap.parts:
            self.add_error(part, "Their text is below. Take from it what should stay, then save again.")


def _as_typed(words: Statements) -> dict[str, Any]:
    return {"scope": words.scope, "assumptions": "\n".join(words.assumptions)}


class SignOffForm(forms.Form):
    """Carries what the page showed, so that this is what gets signed."""

    statements_number = _hidden_number()
    revision_number = forms.IntegerField(widget=forms.HiddenInput, min_value=1)
    last_comment = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    remark = Prose("Remark", _LONGEST_COMMENT, 3, help_text="Optional: any condition or reservation. It is signed too.")
    confirmed = forms.BooleanField(
        label="I have reviewed this run with its scope, assumptions and recommendations",
        error_messages={"required": "Tick this to sign."},
    )

    def __init__(self, data: QueryDict | None, run: Run) -> None:
        latest = {
            "statements_number": statements.current_number(run.study),
            "revision_number": run.study.revision_number,
        }
        latest["last_comment"] = comments.last_entry(run.study)
        super().__init__(data, initial=latest)
        for name, number in latest.items():
            self.fields[name].validators.append(MaxValueValidator(number))
        self.run = run

    def shown(self, name: str) -> int:
        """Give a number as the page was first drawn with it, also when the form comes back with an error."""
        return int(self.cleaned_data[name] if self.is_bound and name not in self.errors else self.initial[name])

    def save(self, by: User) -> SignOff | None:
        if not self.is_valid():
            return None
        shown = {name: self.shown(name) for name in ("statements_number", "revision_number", "last_comment")}
        try:
            return signing.sign(self.run, by, self.cleaned_data["remark"], **shown)
        except forms.ValidationError as error:
            self.add_error(None, error)
            return None
