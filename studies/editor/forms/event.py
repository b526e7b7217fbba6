"""The form of an event, with every way in which it can get its value."""

from typing import Any

from engine.study.problems import Problem
from engine.study.schema import Study as StudyFile
from engine.study.units import as_typed, to_study, usual_spelling
from engine.time_units import sizes
from studies.documents import Document
from studies.editing import causes
from studies.editing.elements import name_of, put
from studies.editor.forms.asking import AskingForm
from studies.editor.forms.base import NAMING, NOTES
from studies.editor.forms.distribution import DistributionForm, distribution_layout, span_of
from studies.forms.fields import choice, number_text, prose, typed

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
_NUMBERS = ("probability", "frequency", "tested", "mission", "repaired")
_MAY_CHANGE = ("rated", "rated-range", "masses", "probability")
_CHANGING = f"value={'|'.join(_MAY_CHANGE)}"
# A probability's repair rate has a field of its own, since it stands elsewhere on the form.
_KEY_OF = {"recovery_rate": "repair_rate"}


def _source_of(event: Document) -> str:
    if "ratings" in event:
        return "rated-frequency" if "unit" in event else "rated-range" if "range" in event else "rated"
    if "rate" in event:
        return "tested" if "test_interval" in event else "repaired" if "repair_rate" in event else "mission"
    return next((key for key in ("masses", "probability", "frequency", "same_as") if key in event), "")


class EventForm(AskingForm, DistributionForm):
    section, stem = "events", "X"
    preview_template = "percentiles"
    fields_of_keys = {
        "probability": "number",
        "frequency": "number",
        "range": "range_high",
        "error_factors": "upper_factor",
    }
    layout = (
        *NAMING,
        ("", "in_cause.html"),
        ("", "value"),
        (f"{_RATED}|same_as|", "distribution_goes.html"),
        ("value=same_as", "same_as"),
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
        *distribution_layout(f"value={'|'.join(_NUMBERS)}"),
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

    def fill(self, element: Document) -> None:
        self.initial |= {key: element.get(key) for key in causes.WORDING_KEYS}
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
        self.fill_distribution(element, self._unit_size(self.initial["rate_unit"]) if "rate" in element else 1)
        self._fill_cause(element)
        self.record_count = len(element.get("records", ()))
        if self.model.timeline or "over" in element:
            self.fields["over"] = typed("Arises over", "With a period, it changes in the timeline.")
            self.fields["recovery_rate"] = typed("Mending rate")
            self._fill_timed("over", element.get("over"))
            self._fill_timed("recovery_rate", None if "rate" in element else element.get("repair_rate"))

    def _fill_cause(self, element: Document) -> None:
        self.cause = self.model.cause_of.get(self.name)
        if self.cause:
            others = (name for name in self.cause.members if name != self.name and name in self.known)
            self.fields["same_as"] = choice("Member", {name: self.known[name].name for name in others})
            sources = {key: words for key, words in _SOURCES.items() if not key.endswith("frequency")}
            self.fields["value"] = choice("Its value", sources | {"same_as": "That of another member"})
            self.initial["same_as"] = element.get("same_as")

    def _unit_size(self, unit: str) -> float:
        return sizes(self.model.time_unit).get(unit, 1)

    def _fill_timed(self, key: str, value: float | None) -> None:
        is_rate, units = key.endswith("rate"), sizes(self.model.time_unit)
        field = choice("Unit", {unit: f"per {unit}" if is_rate else f"{unit.removesuffix('s')}s" for unit in units})
        field.widget.attrs["aria-label"] = f"Unit of the {key.replace('_', ' ')}"
        self.fields[f"{key}_unit"] = field
        amount, unit = as_typed(value or 0, self.model.time_unit, is_rate=is_rate)
        self.initial |= {key: "" if value is None else amount, f"{key}_unit": unit}

    def write(self, element: Document) -> None:
        members = causes.events_named(self.document, self.cause.members) if self.cause else []
        before = causes.value_of(element)
        if self.cleaned_data["value"] != "same_as":
            self._write_value(element)
            if len(members) > 1 and causes.value_of(element) != before:
                self._share(members, element)
        elif not (giver := self.cleaned_data["same_as"]):
            self.add_error("same_as", "Choose the member whose value it takes.")
        elif giver != element.get("same_as"):
            self._share(members, self.known[giver].element)
        if "distribution" in before and "distribution" not in element and self.cleaned_data.get("distribution"):
            self.notes.append(f"“{name_of(element)}” no longer has its {before['distribution']['type']} distribution.")

    def _share(self, members: list[Document], giver: Document) -> None:
        if giver["id"] != causes.giver_among(members):
            self.notes.append(f"The other members of its common-cause group take the value of “{name_of(giver)}”.")
        causes.share_value(members, giver)

    def _write_value(self, element: Document) -> None:
        source = self.cleaned_data["value"]
        is_asked = source.startswith("rated") or source == "masses"
        if is_asked:
            new = self._rated(source)
        elif source in ("probability", "frequency"):
            new = {source: self._given(), "error_factors": self._factors()}
        else:
            new = self._from_rate(source, element) if source else {}
        if source in _NUMBERS:
            new["distribution"] = self._distribution(is_rate="rate" in new)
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
        put(element, **{key: new.get(key) for key in (*causes.VALUE_KEYS, *causes.WORDING_KEYS)})
        if is_asked:
            element["masses" if source == "masses" else "ratings"] = {}

    def _distribution(self, *, is_rate: bool) -> Document | None:
        if self.cleaned_data["distribution"] and self.cleaned_data["spread"] == "shape" and not is_rate:
            reason = "A distribution needs a single value as its mean"
            self.add_error("distribution", f"{reason}. Choose None here, or error factors as the uncertainty.")
            return None
        return self.read_distribution(self._unit_size(self.cleaned_data["rate_unit"]) if is_rate else 1)

    def percentiles(self) -> dict[str, Any] | None:
        """Of the distribution as it is typed or, in a form that was not sent, as it is saved."""
        event = dict(self.known[self.name].element) if self.name else {}
        if self.is_preview and self.is_valid():
            if self.cleaned_data["value"] not in _NUMBERS:
                return None
            self._write_value(event)
        if self.errors or "distribution" not in event:
            return None
        unit = self["rate_unit"].value()
        size, words = (self._unit_size(unit), f"per {unit}") if "rate" in event else (1, event.get("unit", ""))
        span = span_of(event)
        return {"low": span[0] * size, "high": span[1] * size, "unit": words} if span else None

    def _rated(self, source: str) -> Document:
        new: Document = {key: self.cleaned_data[key] for key in causes.WORDING_KEYS}
        if source not in ("rated", "masses"):
            new["range"] = [self.read("range_low"), self.read("range_high")]
        return new

    def _given(self) -> float | list[float | None] | None:
        if self.cleaned_data["spread"] != "shape":
            return self.read("number")
        likely_to = [self.read("likely_to")] if self.cleaned_data["likely_to"] else []
        return [self.read("low"), self.read("number"), *likely_to, self.read("high")]

    def _factors(self) -> list[float | None] | None:
        if self.cleaned_data["spread"] != "factors":
            return None
        return [self.read("lower_factor"), self.read("upper_factor")]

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
        amount, size = self.read(key), self._unit_size(self.cleaned_data[f"{key}_unit"])
        return None if amount is None else to_study(amount, size, is_rate=key.endswith("rate"))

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

    def check(self, changed: StudyFile, problems: list[Problem]) -> None:
        if self.name:
            self.confirm_set_aside(changed, self.cause.members if self.cause else [self.name])
