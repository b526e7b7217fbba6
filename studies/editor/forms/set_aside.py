"""The question that a form puts before an edit sets experts' ratings aside."""

from collections.abc import Iterable

from django import forms

from elicitation.models import Panel, Question, Rating
from elicitation.questions import as_fixed, question_for
from engine.study.events import Event
from engine.study.problems import Problem
from engine.study.schema import Study as StudyFile
from studies.editing.saving import place_of
from studies.editor.forms.base import ElementForm


class SetAsideForm(ElementForm):
    """A form that can change what experts are asked about events."""

    ask_again = forms.BooleanField(required=False, label="Set its ratings aside")

    def in_words(self, problem: Problem) -> str:
        name, key = place_of(problem, self.known)
        if key in ("records", "prior_weight") and "same_as" in self.known[name].element:
            return (
                f"“{self.known[name].name}” has precursor records or a prior weight of its own, so it cannot take "
                "another member's value. Remove them under Precursor records, or let it give the value."
            )
        return super().in_words(problem)

    def confirm_set_aside(self, changed: StudyFile, names: Iterable[str]) -> None:
        """Refuse the edit until it is confirmed, if it sets ratings aside. `names` are the events' ids before it."""
        if self.errors or self.cleaned_data["ask_again"]:
            return
        for name in names:
            if self._loses_ratings(changed, name):
                is_own = (self.section, self.name) == ("events", name)
                whose = "Its ratings" if is_own else f"The ratings of “{self.known[name].name}”"
                reason = f"{whose} answer the question as it was, so they would stop counting. They are kept"
                self.add_error("ask_again", f"{reason}, and return if you change it back. Tick this to go on.")
                if not is_own:
                    self["ask_again"].label = "Set those ratings aside"

    def _loses_ratings(self, changed: StudyFile, name: str) -> bool:
        event = self.known[name].element
        before, after = _question_in(self.model, name, event["key"]), _question_in(changed, event["id"], event["key"])
        if before is None:
            return False
        fixed = Panel.objects.get(pk=self.revision.study_id).fixed_wording or {}
        meaning = as_fixed(before, fixed).meaning
        if after and meaning == as_fixed(after, fixed).meaning:
            return False
        return Rating.objects.filter(seat__panel=self.revision.study_id, question__meaning=meaning).exists()


def _question_in(model: StudyFile, name: str, key: str) -> Question | None:
    event = model.elements.get(name)
    if not isinstance(event, Event) or (event.ratings is None and event.masses is None):
        return None
    return question_for(key, event, model.terms)
