"""The timeline's steps."""

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst

from engine.notation import read_quantity
from engine.study import limits
from engine.study.parts import Document
from engine.study.units import as_typed, to_study
from engine.time_units import sizes
from studies import documents, revisions
from studies.editing import saving
from studies.editing.elements import put
from studies.forms.settings import EditForm
from studies.models import Study


class TimelineForm(EditForm):
    summary = "Changed the timeline"

    steps = forms.IntegerField(
        label="Number of steps",
        help_text="Leave it empty for a study with no timeline.",
        required=False,
        min_value=1,
        max_value=limits.TIME_STEPS,
    )
    step = forms.CharField(label="Length of a step", required=False, max_length=50)

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        self.model, self.problems = documents.read_model(study.revision.document)
        timeline, self.sizes = self.model.timeline, sizes(self.model.time_unit)
        step, unit = as_typed(timeline.step if timeline else 0, self.model.time_unit, is_rate=False)
        super().__init__(data, study, {"steps": timeline.steps, "step": step, "unit": unit} if timeline else {})
        self.fields["unit"] = forms.ChoiceField(choices=[(one, f"{one.removesuffix('s')}s") for one in self.sizes])

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("steps") and not self.errors:
            try:
                given["length"] = to_study(
                    read_quantity(given["step"] or "0"), self.sizes[given["unit"]], is_rate=False
                )
            except ValueError as error:
                self.add_error("step", str(error))
            if given.get("length") == 0:
                self.add_error("step", "Give a length above 0.")
        if not self.errors:
            for problem in saving.examined(self.apply(revisions.current_document(self.study)))[1]:
                if problem not in self.problems:
                    self.add_error(None, capfirst(problem.message))

    def apply(self, document: Document) -> Document:
        steps, before = self.cleaned_data["steps"], self.model.timeline
        is_same_step = before and not {"step", "unit"} & set(self.changed_data)
        step = before.step if before and is_same_step else self.cleaned_data.get("length")
        put(document, timeline={"step": step, "steps": steps} if steps else None)
        return document
