"""The form of an event, with every way in which it can get its value."""

import math
from typing import NamedTuple

from django import forms

from engine.sampling.distributions import percentiles_of
from engine.study.events import SPREAD_KEYS, Distribution
from engine.study.parts import Document, described
from engine.study.problems import Problem
from engine.study.schema import Study as StudyFile
from engine.study.sources import SOURCES
from engine.study.sources.rate import WAYS, way_of
from engine.study.units import to_study, usual_spelling
from engine.study.validation import examine
from engine.version import FORMAT
from studies.editing import causes
from studies.editing.choices import CHOICES
from studies.editing.elements import name_of, put
from studies.editor.forms.base import NAMING, ElementForm
from studies.editor.forms.set_aside import SetAsideForm
from studies.forms.fields import choice, number_text, typed

# The choices of a value. One source may have several: ratings with or without a range, and a rate in each of its ways.
_CHOICES = {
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
_GIVEN, _RATE = "value=probability|frequency", f"value={'|'.join(WAYS)}"
_NUMBERS = ("probability", "frequency", *WAYS)
_MAY_CHANGE = ("rated", "rated-range", "masses", "probability")
_DISTRIBUTIONS = {"": "None", **{kind: kind.capitalize() for kind in SPREAD_KEYS}}
_NUMBER = f"value={'|'.join(_NUMBERS)}"
_CHANGING = f"value={'|'.join(_MAY_CHANGE)}"


class Percentiles(NamedTuple):
    low: float
    high: float
    unit: str


def _choice_of(event: Document) -> str:
    if "ratings" in event:
        return "rated-frequency" if "unit" in event else "rated-range" if "range" in event else "rated"
    if "rate" in event:
        return way_of(event)
    return next((key for key in SOURCES if key in event), "")


def _distribution_layout(when: str) -> tuple[tuple[str, str], ...]:
    with_any = f"{when}&distribution={'|'.join(SPREAD_KEYS)}"
    return (
        (when, "distribution"),
        *((f"{when}&distribution={kind}", key) for kind, key in SPREAD_KEYS.items()),
        (with_any, "percentiles.html"),
        (with_any, "shared"),
    )


def _span_of(element: Document) -> tuple[float, float] | None:
    """Compute the 5th and the 95th percentile of an event's distribution, unless its value is faulty."""
    own = {key: value for key, value in element.items() if key != "key"} | {"id": "X"}
    file, problems = examine({"format": FORMAT, "events": [own]})
    [event] = file.events
    if any(problem.where.startswith("events.") for problem in problems):
        return None
    assert event.distribution and isinstance(event.mean, int | float)
    return percentiles_of(event.distribution, event.mean, math.inf if event.probability is None else 1)


class DistributionForm(ElementForm):
    """The fields of an event's distribution."""

    distribution = choice("Distribution for Monte Carlo", _DISTRIBUTIONS, "It takes the value above as its mean.")
    shared = typed("Shared as", "Optional. Events with one name here rise and fall together.", list="shared-names")

    def fill_distribution(self, event: Document, rate_unit_size: float) -> None:
        """Set up the fields. `rate_unit_size` is that of the unit that a rate is shown in, or else 1."""
        self.saved_distribution: Document = event.get("distribution", {})
        for key in SPREAD_KEYS.values():
            about, spread = described(Distribution)[key], self.saved_distribution.get(key)
            if spread is not None and about.dimension == "value" and rate_unit_size != 1:
                spread = float(f"{spread * rate_unit_size:.12g}")
            self.fields[key], self.initial[key] = typed(about.label, about.hint), number_text(spread)
        self.initial["distribution"] = self.saved_distribution.get("type", "")
        self.initial["shared"] = self.saved_distribution.get("shared", "")
        self.shown_unit_size = rate_unit_size

    def shared_names(self) -> list[str]:
        return sorted({one.distribution.shared or "" for one in self.model.events if one.distribution} - {""})[:200]

    def read_distribution(self, rate_unit_size: float) -> Document | None:
        if not (kind := self.cleaned_data["distribution"]):
            return None
        key = SPREAD_KEYS[kind]
        spread = self.read(key)
        if key in self.saved_distribution and key not in self.changed_data and rate_unit_size == self.shown_unit_size:
            # Converting there and back could move the last digit.
            spread = self.saved_distribution[key]
        elif spread is not None and described(Distribution)[key].dimension == "value":
            spread = to_study(spread, rate_unit_size, is_rate=True)
        distribution = {"type": kind, key: spread}
        put(distribution, shared=self.cleaned_data["shared"])
        return distribution

    def field_for(self, problem: Problem) -> str | None:
        place, _, key = problem.where.rpartition(".")
        if place == f"events.{self.saved_id}.distribution" and key in self.fields:
            return key
        return super().field_for(problem)


class EventForm(SetAsideForm, DistributionForm):
    section, stem = "events", "X"
    own_keys = (*causes.VALUE_KEYS, *causes.WORDING_KEYS, *causes.EVIDENCE_KEYS, "role")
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
        *((f"value={way}", f"{WAYS[way]} {WAYS[way]}_unit") for way in ("tested", "repaired")),
        ("value=tested", "test_offset test_offset_unit"),
        ("value=mission|repaired", "mission_time mission_time_unit"),
        (_NUMBER, "spread"),
        (f"{_NUMBER}&spread=factors", "lower_factor upper_factor"),
        (f"{_GIVEN}&spread=shape", "low high"),
        (f"{_GIVEN}&spread=shape", "likely_to"),
        *_distribution_layout(_NUMBER),
        (_CHANGING, "over over_unit"),
        (_CHANGING, "recovery_rate recovery_rate_unit"),
        ("", "factor"),
        ("", "is_condition"),
        ("", "ask_again.html"),
        ("", "records.html"),
    )

    value = choice("Its value", _CHOICES)
    range_low, range_high = typed("Range from"), typed("Range to")
    number = typed("Most likely value", "Such as 0.01, 1e-4, 1% or 1 in 100.")
    unit = typed(
        "Unit", "Different units of time add up per year. Any other unit adds only to itself.", list="frequency-units"
    )
    spread = choice("Uncertainty", {"": "None", "factors": "Error factors", "shape": "A lowest and a highest value"})
    lower_factor, upper_factor = typed("Lower factor (÷)"), typed("Upper factor (×)")
    low, high = typed("Lowest"), typed("Highest")
    likely_to = typed("Most likely up to", "Only where a whole stretch is most likely.")
    is_condition = forms.BooleanField(
        label=CHOICES["role"].words["condition"],
        help_text="Such as the weather. It changes no figure, and is never named as a leading cause.",
        required=False,
    )

    def fill(self, element: Document) -> None:
        for key in (*causes.WORDING_KEYS, "rate", *WAYS.values(), "test_offset"):
            self.add_key(key, element.get(key))
        self.fields["test_offset"].help_text = "Optional. It staggers the tests."
        self.initial["is_condition"] = element.get("role") == "condition"
        self.initial.update({"value": _choice_of(element), "unit": element.get("unit", "per year")})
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
        self.initial.update({key: number_text(value) for key, value in numbers.items()})
        self.fill_distribution(element, self.unit_size(self.initial["rate_unit"]) if "rate" in element else 1)
        self._fill_cause(element)
        if "factor" in element:
            self.add_key("factor", element["factor"])
            self.fields["factor"].help_text += " Clear it once the value above includes it."
        self.record_count = len(element.get("records", ()))
        if self.model.timeline or "over" in element:
            hint = "With a period, it changes in the timeline."
            self.add_timed("over", "Arises over", hint, element.get("over"), is_rate=False)
            # A probability's repair rate has a field of its own, since it stands elsewhere on the form.
            mending = None if "rate" in element else element.get("repair_rate")
            self.add_timed("recovery_rate", "Mending rate", "", mending, is_rate=True)

    def _fill_cause(self, element: Document) -> None:
        self.cause = self.model.cause_of.get(self.name)
        if self.cause:
            others = (name for name in self.cause.members if name != self.name and name in self.known)
            self.fields["same_as"] = choice("Member", {name: self.known[name].name for name in others})
            sources = {key: words for key, words in _CHOICES.items() if not key.endswith("frequency")}
            self.fields["value"] = choice("Its value", sources | {"same_as": "That of another member"})
            self.initial["same_as"] = element.get("same_as")
        if (giver := element.get("same_as")) and not (self.cause and giver in self.cause.members):
            # An adopted measure leaves such a link. It can be kept or replaced by a value, but not made here.
            self.fields["same_as"] = choice("Event", {giver: self.label_of(giver)})
            self.fields["value"] = choice("Its value", _CHOICES | {"same_as": "That of another event"})
            self.initial["same_as"] = giver

    def write(self, element: Document) -> None:
        members = causes.events_named(self.document, self.cause.members) if self.cause else []
        before = causes.value_of(element)
        put(element, role="condition" if self.cleaned_data["is_condition"] else None)
        if self.cleaned_data["value"] != "same_as":
            self._write_value(element)
            if len(members) > 1 and causes.value_of(element) != before:
                self._share(members, element)
        elif not (giver := self.cleaned_data["same_as"]):
            self.add_error("same_as", "Choose the member whose value it takes.")
        elif giver != element.get("same_as"):
            self._share(members, self.known[giver].element)
        elif "factor" in self.fields:
            put(element, factor=self.read("factor", required=False))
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
            new = self._from_rate(source) if source else {}
        if source in _NUMBERS:
            new["distribution"] = self._distribution(is_rate="rate" in new)
        if source.endswith("frequency"):
            others = [event.unit for event in self.model.events if event.unit and event.id != self.name]
            unit = self.cleaned_data["unit"]
            new["unit"] = unit if unit == element.get("unit") else usual_spelling(unit, others)
            if not new["unit"]:
                self.add_error("unit", "Give a unit, such as per year.")
        new["factor"] = self.read("factor", required=False)
        if source in _MAY_CHANGE:
            fields = {"over": "over", "repair_rate": "recovery_rate"}
            new |= {key: self.read_timed(name) for key, name in fields.items() if self.cleaned_data.get(name)}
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
        return self.read_distribution(self.unit_size(self.cleaned_data["rate_unit"]) if is_rate else 1)

    def percentiles(self) -> Percentiles | None:
        """Give those of the distribution as it is typed or, in a form that was not sent, as it is saved."""
        event = dict(self.known[self.name].element) if self.name else {}
        if self.is_preview and self.is_valid():
            if self.cleaned_data["value"] not in _NUMBERS:
                return None
            self._write_value(event)
        if self.errors or "distribution" not in event:
            return None
        unit = self["rate_unit"].value()
        size, words = (self.unit_size(unit), f"per {unit}") if "rate" in event else (1, event.get("unit", ""))
        span = _span_of(event)
        return Percentiles(span[0] * size, span[1] * size, words) if span else None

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

    def _from_rate(self, source: str) -> Document:
        if self.cleaned_data["spread"] == "shape":
            self.add_error("spread", "A rate takes error factors, or none.")
        keys = ["rate", WAYS[source]]
        if source == "repaired" and self.cleaned_data["mission_time"]:
            keys.append("mission_time")
        if source == "tested" and self.cleaned_data["test_offset"]:
            keys.append("test_offset")
        return {key: self.read_timed(key) for key in keys} | {"error_factors": self._factors()}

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
