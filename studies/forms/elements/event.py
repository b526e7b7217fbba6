from django import forms

from elicitation.models import Panel, Question, Rating
from elicitation.questions import question_for
from elicitation.wording import as_fixed
from engine.study.problems import Problem
from engine.study.schema import Event
from engine.study.schema import Study as StudyFile
from studies.documents import Document
from studies.editing import times
from studies.editing.elements import put
from studies.editing.units import usual_spelling
from studies.forms.elements.base import NAMING, NOTES, ElementForm
from studies.forms.elements.fields import choice, number_text, prose, typed

_SOURCES = {
    "": "Not decided yet",
    "rated": "Experts rate it",
    "rated-range": "Experts rate it, in a range",
    "rated-frequency": "Experts rate its frequency",
    "masses": "Experts give belief masses",
    "probability": "A probability",
    "frequency": "A frequency",
    "tested": "A failure rate, with proof tests",
    "mission": "A failure rate, over a mission",
    "repaired": "A failure rate, with repair",
}
_RATED, _RANGED = "value=rated|rated-range|rated-frequency|masses", "value=rated-range|rated-frequency"
_GIVEN, _RATE = "value=probability|frequency", "value=tested|mission|repaired"
_TIMED = ("rate", "test_interval", "repair_rate", "mission_time")
_VALUE_KEYS = ("range", "probability", "frequency", "unit", "error_factors", "question", "conditions", "over", *_TIMED)
_MAY_CHANGE = ("rated", "rated-range", "masses", "probability")
_CHANGING = f"value={'|'.join(_MAY_CHANGE)}"
# A probability's repair rate has a field of its own, since it stands elsewhere on the form.
_KEY_OF = {"recovery_rate": "repair_rate"}


def _source_of(event: Document) -> str:
    if "ratings" in event:
        return "rated-frequency" if "unit" in event else "rated-range" if "range" in event else "rated"
    if "rate" in event:
        return "tested" if "test_interval" in event else "repaired" if "repair_rate" in event else "mission"
    return next((key for key in ("masses", "probability", "frequency") if key in event), "")


class EventForm(ElementForm):
    section, stem = "events", "X"
    fields_of_keys = {
        "probability": "number",
        "frequency": "number",
        "range": "range_high",
        "error_factors": "upper_factor",
    }
    layout = (
        *NAMING,
        ("", "value"),
        (_RATED, "question"),
        (_RATED, "conditions"),
        (_RANGED, "range_low range_high"),
        (_RANGED, "range_hint.html"),
        (_GIVEN, "number"),
        ("value=frequency|rated-frequency", "unit"),
        (_RATE, "rate rate_unit"),
        ("value=tested", "test_interval test_interval_unit"),
        ("value=repaired", "repair_rate repair_rate_unit"),
        ("value=mission|repaired", "mission_time mission_time_unit"),
        (f"{_GIVEN}|tested|mission|repaired", "spread"),
        (f"{_GIVEN}|tested|mission|repaired&spread=factors", "lower_factor upper_factor"),
        (f"{_GIVEN}&spread=shape", "low high"),
        (f"{_GIVEN}&spread=shape", "likely_to"),
        (_CHANGING, "over over_unit"),
        (_CHANGING, "recovery_rate recovery_rate_unit"),
        ("", "ask_again.html"),
        ("", "records.html"),
        *NOTES,
    )

    value = choice("Its value", _SOURCES)
    question = prose("Question", "Say over what time and for what equipment.")
    conditions = prose("Conditions", "What experts should assume.")
    range_low, range_high = typed("Range from"), typed("Range to")
    number = typed("Most likely value", "Such as 0.01, 1e-4, 1% or 1 in 100.")
    unit = typed("Unit", "Frequencies are added up only where their units are the same.", list="frequency-units")
    rate, repair_rate = typed("Failure rate"), typed("Repair rate")
    test_interval, mission_time = typed("Test interval"), typed("Mission time")
    spread = choice("Uncertainty", {"": "None", "factors": "Error factors", "shape": "A lowest and a highest value"})
    lower_factor, upper_factor = typed("Lower factor (÷)"), typed("Upper factor (×)")
    low, high = typed("Lowest"), typed("Highest")
    likely_to = typed("Most likely up to", "Only where a whole stretch is most likely.")
    ask_again = forms.BooleanField(required=False, label="Set its ratings aside")

    def fill(self, element: Document) -> None:
        self.initial |= {key: element.get(key) for key in ("question", "conditions")}
        self.initial |= {"value": _source_of(element), "unit": element.get("unit", "per year")}
        given = element.get("probability", element.get("frequency"))
        numbers = {"number": given}
        if isinstance(given, list):
            self.initial["spread"] = "shape"
            numbers = {"low": given[0], "number": given[1], "high": given[-1]}
            numbers["likely_to"] = given[2] if len(given) == 4 else None
        elif "error_factors" in element:
            self.initial["spread"] = "factors"
            numbers["lower_factor"], numbers["upper_factor"] = element["error_factors"]
        numbers["range_low"], numbers["range_high"] = element.get("range", (None, None))
        self.initial |= {key: number_text(value) for key, value in numbers.items()}
        for key in _TIMED:
            self._fill_timed(key, element.get(key))
        self.record_count = len(element.get("records", ()))
        if self.model.timeline or "over" in element:
            self.fields["over"] = typed("Arises over", "With a period, it changes in the timeline.")
            self.fields["recovery_rate"] = typed("Mending rate")
            self._fill_timed("over", element.get("over"))
            self._fill_timed("recovery_rate", None if "rate" in element else element.get("repair_rate"))

    def _fill_timed(self, key: str, value: float | None) -> None:
        is_rate, units = key.endswith("rate"), times.sizes(self.model.time_unit)
        field = choice("Unit", {unit: f"per {unit}" if is_rate else f"{unit.removesuffix('s')}s" for unit in units})
        field.widget.attrs["aria-label"] = f"Unit of the {key.replace('_', ' ')}"
        self.fields[f"{key}_unit"] = field
        amount, unit = times.as_typed(value or 0, self.model.time_unit, is_rate=is_rate)
        self.initial |= {key: "" if value is None else amount, f"{key}_unit": unit}

    def write(self, element: Document) -> None:
        source = self.cleaned_data["value"]
        if source.startswith("rated") or source == "masses":
            new = self._rated(source)
        elif source in ("probability", "frequency"):
            new = {source: self._given(), "error_factors": self._factors()}
        else:
            new = self._from_rate(source, element) if source else {}
        if source.endswith("frequency"):
            others = [event.unit for event in self.model.events if event.unit and event.id != self.name]
            unit = self.cleaned_data["unit"]
            new["unit"] = unit if unit == element.get("unit") else usual_spelling(unit, others)
            if not new["unit"]:
                self.add_error("unit", "Give a unit, such as per year.")
        if source in _MAY_CHANGE:
            typed_in = (name for name in ("over", "recovery_rate") if self.cleaned_data.get(name))
            new |= {_KEY_OF.get(name, name): self._timed(name, element) for name in typed_in}
        if (element.get("records") or "prior_weight" in element) and new.get("unit") != element.get("unit"):
            counted_in = f"exposure for a frequency {element['unit']}" if "unit" in element else "demands"
            reason = f"Its prior weight and its records count {counted_in}, and would come to mean something else."
            self.add_error("value", f"{reason} Remove them under Precursor records first.")
        put(element, **{key: new.get(key) for key in _VALUE_KEYS})
        for key, is_asked in (("ratings", source.startswith("rated")), ("masses", source == "masses")):
            if is_asked:
                element[key] = {}
            else:
                element.pop(key, None)

    def _rated(self, source: str) -> Document:
        new: Document = {key: self.cleaned_data[key].replace("\r\n", "\n") for key in ("question", "conditions")}
        return new | (
            {} if source in ("rated", "masses") else {"range": [self.read("range_low"), self.read("range_high")]}
        )

    def _given(self) -> float | list[float | None] | None:
        if self.cleaned_data["spread"] != "shape":
            return self.read("number")
        likely_to = [self.read("likely_to")] if self.cleaned_data["likely_to"] else []
        return [self.read("low"), self.read("number"), *likely_to, self.read("high")]

    def _factors(self) -> list[float | None] | None:
        return (
            [self.read("lower_factor"), self.read("upper_factor")] if self.cleaned_data["spread"] == "factors" else None
        )

    def _from_rate(self, source: str, element: Document) -> Document:
        if self.cleaned_data["spread"] == "shape":
            self.add_error("spread", "A rate takes error factors, or none.")
        keys = ["rate", {"tested": "test_interval", "mission": "mission_time", "repaired": "repair_rate"}[source]]
        if source == "repaired" and self.cleaned_data["mission_time"]:
            keys.append("mission_time")
        return {key: self._timed(key, element) for key in keys} | {"error_factors": self._factors()}

    def _timed(self, key: str, element: Document) -> float | None:
        # Converting there and back could move the last digit.
        if self.initial[key] and not {key, f"{key}_unit"} & set(self.changed_data):
            return float(element[_KEY_OF.get(key, key)])
        amount, size = self.read(key), times.sizes(self.model.time_unit).get(self.cleaned_data[f"{key}_unit"], 1)
        return None if amount is None else times.to_study(amount, size, is_rate=key.endswith("rate"))

    def field_for(self, problem: Problem) -> str | None:
        return "value" if problem.code == "frequency-as-input" else super().field_for(problem)

    def in_words(self, problem: Problem) -> str:
        if problem.code == "frequency-as-input":
            return (
                "A gate's inputs and a tree's barriers are probabilities. A frequency can only start an event tree or "
                "a threat: for causes with frequencies, open the tree and choose “Several threats”."
            )
        if "is no probability" in problem.message and self.cleaned_data["value"] == "tested":
            return "The rate times half of this interval is over 1, which is no probability. Check both units."
        return super().in_words(problem)

    def check(self, changed: StudyFile) -> None:
        if self.errors or self.cleaned_data["ask_again"] or not self.name:
            return
        before, after = self._question_in(self.model, self.name), self._question_in(changed, self.saved_id)
        if before is None:
            return
        fixed = Panel.objects.get(pk=self.revision.study_id).fixed_wording or {}
        meaning = as_fixed(before, fixed).meaning
        if after and meaning == as_fixed(after, fixed).meaning:
            return
        if Rating.objects.filter(seat__panel=self.revision.study_id, question__meaning=meaning).exists():
            reason = "Its ratings answer the question as it was, so they would stop counting. They are kept"
            self.add_error("ask_again", f"{reason}, and return if you change it back. Tick this to go on.")

    def _question_in(self, model: StudyFile, name: str) -> Question | None:
        event = model.elements.get(name)
        if not isinstance(event, Event) or (event.ratings is None and event.masses is None):
            return None
        return question_for(self.known[self.name].element["key"], event, model.terms)
