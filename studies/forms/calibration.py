"""A question with a known answer, by which experts are weighed."""

from collections.abc import Mapping
from typing import Any

from django import forms

from elicitation import calibration
from elicitation.calibration_forms import AmountField
from elicitation.models import CalibrationQuestion

_FIELDS = ("label", "description", "answer", "axis", "source")


class CalibrationQuestionForm(forms.Form):
    label = forms.CharField(
        label="Question",
        help_text="Say the unit, as in “How many hours did the last shutdown take?”",
        max_length=500,
    )
    description = forms.CharField(
        label="Background",
        help_text="Optional. Experts read this too, so keep the answer out of it.",
        max_length=5000,
        required=False,
        widget=forms.Textarea(attrs={"rows": 2}),
    )
    answer = AmountField(label="Known answer", help_text="In that unit. It is never sent to an expert.")
    axis = forms.ChoiceField(
        label="Axis",
        help_text="Logarithmic suits rates, and whatever may be out by a factor of ten.",
        choices=[("linear", "Linear"), ("log", "Logarithmic: above 0 only")],
    )
    source = forms.CharField(
        label="Source of the answer", help_text="Optional. Experts do not see it.", max_length=1000, required=False
    )
    ask_again = forms.BooleanField(label="Set their answers aside, and ask again", required=False)

    def __init__(self, data: Mapping[str, Any] | None, question: CalibrationQuestion | None = None) -> None:
        initial = {key: getattr(question, key) for key in _FIELDS} if question else {}
        super().__init__(
            data, initial=initial | ({"answer": repr(question.answer).removesuffix(".0")} if question else {})
        )
        self.question = question
        # A file's question may have only an id, and its answer must be correctable without rewording it.
        self.fields["label"].required = not question or bool(question.label)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("axis") == "log" and values.get("answer", 1) <= 0:
            self.add_error("answer", "On a logarithmic axis, the answer must be above 0.")
        if self.question and not self.errors:
            for key in ("label", "description"):
                # A browser sends other line breaks and spaces than a file had.
                if values[key].split() == getattr(self.question, key).split():
                    values[key] = getattr(self.question, key)
            if (reason := self._why_asked_again(self.question)) and not values["ask_again"]:
                self.add_error("ask_again", f"{reason} Tick this to go on.")
        return values

    def _why_asked_again(self, question: CalibrationQuestion) -> str:
        values = self.cleaned_data
        if not any(question.pk in given for given in calibration.latest_quantiles(question.panel).values()):
            return ""
        if (values["label"], values["description"]) != (question.label, question.description):
            return "Experts have answered the former wording, and their numbers may not fit the new one."
        if values["axis"] == "log" and not calibration.fits_log_axis(question):
            return "An expert gave a value of 0 or less, which a logarithmic axis cannot hold."
        return ""

    @property
    def values(self) -> dict[str, Any]:
        return {key: self.cleaned_data[key] for key in _FIELDS}
