"""Adding and changing a scenario."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.text import capfirst

from engine.notation import read_quantity
from engine.study.events import Event
from engine.study.parts import Document
from engine.study.problems import listed
from engine.study.values import split_literal
from engine.time_units import sizes, usual_name
from presentation.clock import Clock, clock_of
from studies import revisions
from studies.editing.elements import Found, by_id, free_id, put
from studies.editing.saving import examined
from studies.forms.fields import can_be_a_step, choice, element_choice, is_frequency, prose
from studies.forms.settings import FILL_IN, QuantityField, RowList, RowsForm
from studies.models import Study

_STATES = {"occurred": "Occurred", "not": "Did not occur"}


class TimeField(forms.CharField):
    """One of the timeline's times, in the clock's unit unless another is typed."""

    def __init__(self, clock: Clock) -> None:
        widget = forms.TextInput(attrs={"class": "code", "autocomplete": "off"})
        super().__init__(label=f"At time, in {clock.units}", required=False, max_length=100, widget=widget)
        self.clock = clock

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, int | float):
            return value
        amount, unit = self.clock.said(value).replace(",", "").split(" ", 1)
        return amount if unit in (self.clock.unit, self.clock.units) else f"{amount} {unit}"

    def clean(self, value: Any) -> float | None:
        typed, clock = super().clean(value), self.clock
        if not typed:
            return None
        units = {usual_name(unit): size for unit, size in sizes(clock.own_unit).items()}
        parts = re.fullmatch(r"(.*[\d.]) ?([^\W\d]+)", typed)
        amount, size = (parts[1], units.get(usual_name(parts[2]))) if parts else (typed, clock.size)
        try:
            time = read_quantity(amount) * size if size else None
        except ValueError:
            time = None
        if time is None:
            raise ValidationError(f"“{typed}” is not a time that we can read. Write it like {clock.said(clock.step)}.")
        index = clock.slice_at(time)
        if index is not None:
            return float(f"{index * clock.step:.15g}")
        if time > clock.end:
            raise ValidationError(f"The timeline ends at {clock.said(clock.end)}.")
        nearest = (clock.said((time // clock.step + later) * clock.step) for later in (0, 1))
        raise ValidationError(f"This is between two steps of the timeline. Give {listed(nearest, 'or')}.")


def can_be_observed(found: Found) -> bool:
    return can_be_a_step(found) or found.section in ("outcomes", "groups")


def stored_scenario(document: Document, scenario_id: str) -> Document | None:
    return next((one for one in document.get("scenarios", ()) if one["id"] == scenario_id), None)


def without_scenario(document: Document, scenario_id: str) -> Document:
    return document | {"scenarios": [one for one in document.get("scenarios", ()) if one["id"] != scenario_id]}


class ScenarioForm(RowsForm):
    label = forms.CharField(label="Name", max_length=250, widget=forms.TextInput(attrs={"autocomplete": "off"}))
    description = prose("Description", "Optional: why you are asking.")

    def __init__(self, data: QueryDict | None, study: Study, document: Document, stored: Document) -> None:
        """Start from the `stored` scenario, which is empty for a new one."""
        self.document, self.stored, self.model = document, stored, revisions.current_model(study)
        self.elements, self.clock = by_id(document), clock_of(self.model)
        self.lists = {
            "observed": RowList("observation", self._observation_columns, ("element",), ()),
            "set": RowList("change", self._change_columns, ("event", "value"), ()),
        }
        timed = [(step, one["at"]) for one in stored.get("observed_at", ()) for step in one["observed"]]
        observations = [
            {"element": name, "state": "not" if negated else "occurred", "at": at}
            for step, at in [*((step, None) for step in stored.get("observed", ())), *timed]
            for name, negated in [split_literal(step)]
        ]
        changes = [{"event": name, "value": value} for name, value in stored.get("set", {}).items()]
        rows = {"observed": observations or [{}], "set": changes or [{}]}
        super().__init__(data, study, rows, {"label": stored.get("label"), "description": stored.get("description")})
        self.fields["label"].required = not stored
        self.saved_id = stored.get("id", "")

    def _observation_columns(self) -> dict[str, forms.Field]:
        element = element_choice("What", filter(can_be_observed, self.elements.values()))
        columns = {"element": _classed(element, "sentence"), "state": _classed(choice("State", _STATES), "words")}
        return columns | ({"at": TimeField(self.clock)} if self.clock else {})

    def _change_columns(self) -> dict[str, forms.Field]:
        event = element_choice("Event", (one for one in self.elements.values() if one.section == "events"))
        return {"event": _classed(event, "sentence"), "value": _classed(QuantityField("New value"), "words")}

    def clean(self) -> None:
        # Unlike other lists, either of these may stay empty.
        self.observations, self.changes = self._complete("observed"), self._complete("set")
        self._check_observations()
        self._check_changes()
        if self.errors:
            return
        if not self.observations and not self.changes:
            raise ValidationError("Choose something that was observed, or change a value.")
        name = self.cleaned_data["label"] or self.saved_id
        self.summary = f"{'Changed' if self.stored else 'Added'} the scenario “{name}”"
        for problem in examined(self.apply(self.document))[1]:
            if _is_about(problem.where, self.saved_id):
                self.add_error(None, capfirst(problem.message))

    def _complete(self, name: str) -> dict[str, dict[str, Any]]:
        """Give the rows that lack nothing, by the start of their fields' names. One half filled in is a fault."""
        complete = {}
        for row in self.rows(name):
            own = row.read()
            if own is None or all(value in ("", None) for column, value in own.items() if column != "state"):
                continue
            lacking = [column for column in self.lists[name].required if own[column] in ("", None)]
            for column in lacking:
                self.add_error(row.fields[column].name, FILL_IN)
            if not lacking:
                complete[f"{name}-{row.token}"] = own
        return complete

    @property
    def _is_timed(self) -> bool:
        return any(one.get("at") is not None for one in self.observations.values())

    def _check_observations(self) -> None:
        seen = set()
        for row, one in self.observations.items():
            if self._is_timed and one["at"] is None:
                self.add_error(f"{row}-at", "Give a time to every observation, or to none.")
            elif (one["element"], one.get("at")) in seen:
                self.add_error(f"{row}-element", "An earlier row has this already. Give each once.")
            seen.add((one["element"], one.get("at")))

    def _check_changes(self) -> None:
        seen = set()
        for row, one in self.changes.items():
            event = self.model.elements.get(one["event"])
            if one["event"] in seen:
                self.add_error(f"{row}-event", "An earlier row has this already. Give each once.")
            elif self._is_timed and isinstance(event, Event) and self.model.valued(event).is_changing:
                reason = "This event changes with time, so it has no one value to set beside observations at times."
                self.add_error(f"{row}-event", reason)
            elif one["value"] > 1 and not is_frequency(self.elements[one["event"]]):
                self.add_error(f"{row}-value", "This event has a probability. Give a number from 0 to 1.")
            seen.add(one["event"])

    def apply(self, document: Document) -> Document:
        scenarios = list(document.get("scenarios", ()))
        if not self.stored:
            taken = {*by_id(document), *(one["id"] for one in scenarios)}
            self.saved_id = free_id(taken, self.cleaned_data["label"], "SCENARIO")
        steps: dict[float | None, list[str]] = {}
        for one in self.observations.values():
            steps.setdefault(one.get("at"), []).append(f"{'not ' if one['state'] == 'not' else ''}{one['element']}")
        scenario = self.stored | {"id": self.saved_id}
        put(
            scenario,
            label=self.cleaned_data["label"],
            description=self.cleaned_data["description"],
            set={one["event"]: one["value"] for one in self.changes.values()},
            observed=steps.pop(None, None),
            observed_at=[{"at": at, "observed": steps[at]} for at in sorted(steps, key=lambda at: at or 0)] or None,
        )
        changed = [scenario if one["id"] == self.saved_id else one for one in scenarios]
        return document | {"scenarios": changed if self.stored else [*scenarios, scenario]}


def _classed(field: forms.Field, css_class: str) -> forms.Field:
    field.widget.attrs["class"] = css_class
    # The row shows no help, so the field must not point to any.
    if field.help_text:
        field.widget.attrs["placeholder"], field.help_text = field.help_text, ""
    return field


def _is_about(where: str, scenario_id: str) -> bool:
    """Tell whether a problem's place is in this scenario. Another's id may start with this one's and a full stop."""
    return bool(re.fullmatch(rf"scenarios\.{re.escape(scenario_id)}(\.(set|observed|observed_at)\b.*)?", where))
