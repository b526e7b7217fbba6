"""One change of a measure, as a part of the measure's form. A new one makes its candidates."""

from collections.abc import Iterator, Sequence

from django import forms
from django.http import QueryDict

from engine.study.events import Event
from engine.study.measures import Change
from engine.study.parts import Document
from engine.study.proof_tests import is_retest
from engine.study.schema import Outcome
from engine.study.schema import Study as StudyFile
from engine.study.units import is_same_unit
from presentation.measure_words import change_in_words, interval_in_words
from presentation.words import clipped
from studies.editing.barriers import key_from
from studies.editing.elements import by_id, free_id, put
from studies.editing.measures import offers_at
from studies.editing.retests import retested
from studies.forms.drafts import LayoutRow
from studies.forms.fields import can_be_a_step, choice, element_choice, prose, typed
from studies.forms.losses import add_loss_fields, loss_names, read_loss
from studies.forms.quantities import QuantityForm
from studies.measures.listing import Candidate, candidates_in

_LONGEST_NAME = 100


class ChangeForm(QuantityForm):
    """What a saved change and a new one share: the fields of a factor, of a test interval and of losses."""

    title = ""
    candidates: Sequence[Candidate] = ()
    # What is wrong with it as it is saved.
    faults: Sequence[str] = ()

    def __init__(self, data: QueryDict | None, token: int, model: StudyFile, document: Document) -> None:
        super().__init__(data, prefix=f"change{token}")
        self.token, self.model, self.document, self.time_unit = token, model, document, model.time_unit
        # Rows of fields, each with when it is shown, as in a DraftForm.
        self.layout: list[tuple[str, str]] = []
        # The ids of the candidates that it has put into the document.
        self.made: list[str] = []
        self.losses: dict[str, list[forms.BoundField]] = {}

    @property
    def place(self) -> str:
        """What the measure's form keeps of it between two showings."""
        raise NotImplementedError

    def write(self, measure_name: str, seed: str) -> Document:
        """Give the change, with its candidates put into the document, or add errors."""
        raise NotImplementedError

    def rows(self) -> Iterator[LayoutRow]:
        for when, names in self.layout:
            if fields := [self[name] for name in names.split() if name in self.fields]:
                yield LayoutRow("&".join(map(self.add_prefix, when.split("&"))) if when else "", fields, "")

    def add_times(self, event: str, when: str, factor: float | None = None) -> None:
        how = "frequent" if self.model.unit_of(self.model.elements[event]) else "likely"
        hint = f"10 leaves a tenth of “{self.model.elements[event].name}”."
        self.fields["times"] = typed(f"How many times less {how}", hint + self._with_its_group(event))
        self.initial["times"] = f"{1 / factor:.4g}" if factor else ""
        self.layout.append((when, "times"))

    def read_factor(self) -> float | None:
        times = self.read("times")
        if times is not None and not 1 < times <= 1e12:
            self.add_error("times", "Give a number above 1, such as 10 for a tenth.")
        return 1 / times if times else None

    def add_interval(self, event: Event, when: str, interval: float | None = None) -> None:
        today = interval_in_words(self.model.valued(event).test_interval or 0.0, self.time_unit)
        hint = f"Today it is tested every {today}.{self._with_its_group(event.id)}"
        self.add_timed("interval", "Test it every", hint, interval, is_rate=False)
        if interval is None and self.unit_size("month") != 1:
            self.initial["interval_unit"] = "month"
        self.layout.append((when, "interval interval_unit"))

    def read_retested(self, event: Event) -> Document:
        """Give the event's value at the typed interval, with the label that says so."""
        interval = self.read_timed("interval")
        if interval is not None and not 0 < interval < (self.model.valued(event).test_interval or 0.0):
            self.add_error("interval", "Give a time above 0 that is shorter than today's.")
        if not interval:
            return {}
        label = f"{clipped(event.name, _LONGEST_NAME)}, if tested every {interval_in_words(interval, self.time_unit)}"
        return {"label": label, **retested(self.model, event, interval)}

    def add_losses(self, outcome: Outcome, saved: Document) -> None:
        self._saved_losses = {unit: saved.get(unit) for unit in (*outcome.all_losses, *saved)}
        for number, (unit, loss) in enumerate(self._saved_losses.items()):
            add_loss_fields(self, f"loss{number}", loss, of=unit, label="Afterwards")
            today = outcome.all_losses.get(unit, 0.0)
            corners = dict.fromkeys((today[0], today[-1]) if isinstance(today, tuple) else [today])
            title = f"{unit}, today {' to '.join(f'{corner:,.12g}' for corner in corners)}"
            self.losses[title] = [self[name] for name in loss_names(f"loss{number}")]

    def read_losses(self) -> Document:
        saved = enumerate(self._saved_losses.items())
        read = {unit: read_loss(self, f"loss{number}", unit, old) for number, (unit, old) in saved}
        if not (losses := {unit: loss for unit, loss in read.items() if loss is not None}) and not self.errors:
            self.add_error("loss0", "Give at least one loss as it would be afterwards.")
        return losses

    def _with_its_group(self, event: str) -> str:
        cause = self.model.cause_of.get(event)
        return f" It applies to all members of the common-cause group “{cause.name}”." if cause else ""


class SavedChangeForm(ChangeForm):
    """A change that the measure has. Its candidates are edited on the Model page, like any event."""

    def __init__(
        self, data: QueryDict | None, token: int, model: StudyFile, document: Document, change: Change, saved: Document
    ) -> None:
        super().__init__(data, token, model, document)
        self.saved, self.title = saved, change_in_words(model, change)
        self.candidates = candidates_in(model, change)
        self.event, like, outcome = (model.elements.get(id or "") for id in (change.event, change.like, change.outcome))
        if isinstance(self.event, Event):
            if isinstance(like, Event) and like.id in model.candidates and like.rate and is_retest(model, change):
                self.add_interval(self.event, "", like.test_interval)
            if change.factor is not None:
                self.add_times(self.event.id, "", change.factor)
        elif isinstance(outcome, Outcome):
            self.add_losses(outcome, saved.get("losses", {}))

    @property
    def place(self) -> str:
        return "saved"

    def write(self, measure_name: str, seed: str) -> Document:
        change, edited = dict(self.saved), set(self.changed_data)
        if "times" in edited:
            change["factor"] = self.read_factor()
        if isinstance(self.event, Event) and edited & {"interval", "interval_unit"}:
            candidate, value = by_id(self.document)[change["like"]].element, self.read_retested(self.event)
            put(candidate, **{key: value.get(key) for key in ("label", "test_interval", "test_offset")})
        if self.losses:
            change["losses"] = self.read_losses()
        return change


class NewChangeForm(ChangeForm):
    """A change at an element, of any kind that fits it."""

    def __init__(
        self, data: QueryDict | None, token: int, model: StudyFile, document: Document, at: str, kind: str = ""
    ) -> None:
        super().__init__(data, token, model, document)
        self.at, offers = at, offers_at(model, model.elements[at])
        self.title = f"At “{model.elements[at].name}”"
        self.targets = {offer.kind: model.elements[offer.target] for offer in offers}
        choices = [(offer.kind, offer.words) for offer in offers]
        self.fields["kind"] = forms.ChoiceField(label="What could be done", choices=choices, widget=forms.RadioSelect)
        self.initial["kind"] = kind if kind in self.targets else offers[0].kind
        self.layout.append(("", "kind"))
        if "factor" in self.targets:
            self.add_times(self.targets["factor"].id, "kind=factor")
        if isinstance(event := self.targets.get("test"), Event):
            self.add_interval(event, "kind=test")
        if isinstance(outcome := self.targets.get("loss"), Outcome):
            self.add_losses(outcome, {})
        if "barrier" in self.targets:
            self._add_candidate("barrier", None)
        if "replace" in self.targets:
            self._add_candidate("replace", model.unit_of(self.targets["replace"]))

    @property
    def place(self) -> str:
        return f"at {self.at}"

    def _add_candidate(self, kind: str, unit: str | None) -> None:
        """Add the fields of a new barrier or of a replacement. Each has its own, since only one may be a frequency."""
        is_barrier, target = kind == "barrier", self.targets[kind]
        sources = {"number": "I have a number", "rated": "Ask the panel"}
        sources |= {} if unit else {"tested": "I have a failure rate and a test interval"}
        sources["existing"] = f"It is an event {'or a gate ' * is_barrier}of the study already"
        others = [one for one in by_id(self.document).values() if one.id != target.id]
        if unit:
            offered = [one for one in others if is_same_unit(unit, one.element.get("unit", ""))]
        else:
            offered = [one for one in others if can_be_a_step(one) and (is_barrier or one.section == "events")]
        what = f"Frequency, {unit}" if unit else "Chance of failing" if is_barrier else "Probability"
        wording = "Such as “New gas detectors miss the cloud”." if is_barrier else f"In place of “{target.name}”."
        ranged = f"In the unit “{unit}”." if unit else "Optional."
        fields = {
            "value": choice("How likely is it to fail?" if is_barrier else "Its new value", sources),
            "existing": element_choice("Event or gate" if is_barrier else "Event", offered),
            "label": typed("What goes wrong", f"{wording} Left empty, it is named after the measure."),
            "number": typed(what, "" if unit else "Such as 0.01, 1e-4, 1% or 1 in 100."),
            "spread": typed("Error factor", "Optional. With 3, it may be from a third of this to three times this."),
            "question": prose("Question to the panel", "Say over what time and for what equipment."),
            "low": typed("Range from", f"{ranged} The scale's terms are spread over this range."),
            "high": typed("Range to"),
        }
        if is_barrier:
            hint = "Optional: something that it shares with the present barriers, such as power."
            fields["shared"] = element_choice("It also fails with", offered, hint)
        elif group := self._with_its_group(target.id):
            fields["value"].help_text = group.strip()
        self.fields.update({f"{kind}_{name}": field for name, field in fields.items()})
        if not unit:
            self.add_timed(f"{kind}_rate", "Failure rate", "", None, is_rate=True)
            self.add_timed(f"{kind}_interval", "Test interval", "", None, is_rate=False)
        for values, names in (
            ("", "value"),
            ("existing", "existing"),
            ("number|rated|tested", "label"),
            ("number", "number"),
            ("tested", "rate rate_unit"),
            ("tested", "interval interval_unit"),
            ("number|tested", "spread"),
            ("rated", "question"),
            ("rated", "low high"),
            ("number|rated|tested", "shared"),
        ):
            when = f"kind={kind}" + f"&{kind}_value={values}" * bool(values)
            self.layout.append((when, " ".join(f"{kind}_{name}" for name in names.split())))

    def write(self, measure_name: str, seed: str) -> Document:
        kind, name = self.cleaned_data["kind"], clipped(measure_name, _LONGEST_NAME)
        target, self._seed = self.targets[kind], seed
        if kind == "factor":
            return {"event": target.id, "factor": self.read_factor()}
        if kind == "loss":
            return {"outcome": target.id, "losses": self.read_losses()}
        if kind == "test" and isinstance(target, Event):
            return {"event": target.id, "like": self._add("events", self.read_retested(target), f"{target.id} tested")}
        if kind == "barrier":
            return {"guard": target.id, "by": self._candidate(kind, f"{name}: the new barrier fails", None)}
        label = f"{clipped(target.name, _LONGEST_NAME)} (after: {name})"
        return {"event": target.id, "like": self._candidate(kind, label, self.model.unit_of(target))}

    def _candidate(self, kind: str, label: str, unit: str | None) -> str:
        given = {name.removeprefix(f"{kind}_"): value for name, value in self.cleaned_data.items() if kind in name}
        if given["value"] == "existing":
            if not given["existing"]:
                self.add_error(f"{kind}_existing", "Choose one.")
            return str(given["existing"])
        label, value = given["label"] or label, self._value(kind, given, unit)
        if not given.get("shared"):
            return self._add("events", {"label": label, **value})
        own = self._add("events", {"label": f"{label}, by itself", **value}, f"own {label}")
        return self._add("gates", {"label": label, "type": "or", "inputs": [own, given["shared"]]})

    def _value(self, kind: str, given: Document, unit: str | None) -> Document:
        value: Document = {}
        if given["value"] == "rated":
            value = {"ratings": {}}
            put(value, question=given["question"], unit=unit)
            if unit or given["low"] or given["high"]:
                low, high = value["range"] = [self._read_value(f"{kind}_{end}", unit) for end in ("low", "high")]
                if low is not None and high is not None and not 0 < low < high:
                    self.add_error(f"{kind}_low", "The range must start above 0, and below where it ends.")
            return value
        if given["value"] == "tested":
            value = {"rate": self.read_timed(f"{kind}_rate"), "test_interval": self.read_timed(f"{kind}_interval")}
            if value["test_interval"] == 0:
                self.add_error(f"{kind}_interval", "Give a time above 0.")
        else:
            value["frequency" if unit else "probability"] = self._read_value(f"{kind}_number", unit)
        spread = self.read(f"{kind}_spread", required=False)
        if spread is not None and spread < 1:
            self.add_error(f"{kind}_spread", "Give a number of 1 or more.")
        put(value, unit=unit, error_factors=spread and [spread, spread])
        return value

    def _read_value(self, name: str, unit: str | None) -> float | None:
        number = self.read(name)
        if number and number > 1 and not unit:
            self.add_error(name, "Give a probability from 0 to 1.")
        return number

    def _add(self, section: str, element: Document, id_from: str = "") -> str:
        id = free_id(by_id(self.document), id_from or element["label"], "NEW")
        key = key_from(self._seed, f"{self.prefix} {section}")
        self.document.setdefault(section, []).append({"id": id, **element, "key": key})
        self.made.append(id)
        return id
