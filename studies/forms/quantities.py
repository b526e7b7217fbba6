"""The base of forms in which numbers, times and rates are typed as people write them."""

from typing import Any

from django import forms
from django.http import QueryDict

from engine.notation import read_quantity
from engine.study.units import as_typed, to_study
from engine.time_units import sizes
from studies.forms.fields import choice, typed


class QuantityForm(forms.Form):
    # The study's, in which times and rates are kept.
    time_unit = "hour"

    def __init__(self, data: QueryDict | None, **options: Any) -> None:
        super().__init__(data, **options)
        # By field, the saved value of each time or rate, and whether it is a rate.
        self._timed: dict[str, tuple[float | None, bool]] = {}

    def add_error(self, field: str | None, error: Any) -> None:
        """Add an error but keep the field's value, since `apply` reads on, so that all faults are told at once."""
        given = dict(self.cleaned_data)
        super().add_error(field, error)
        self.cleaned_data.update(given)

    def read(self, name: str, *, required: bool = True) -> float | None:
        """Read a field's number as people type it, or add an error."""
        text = self.cleaned_data.get(name, "")
        try:
            if text or required:
                return read_quantity(text)
        except ValueError as error:
            self.add_error(name, str(error) if text else "Give a number.")
        return None

    def add_timed(self, name: str, label: str, hint: str, value: float | None, *, is_rate: bool) -> None:
        """Add the field of a time or a rate, and beside it the choice of its unit, as `NAME_unit`."""
        units = {one: f"per {one}" if is_rate else f"{one.removesuffix('s')}s" for one in sizes(self.time_unit)}
        unit_field = choice("Unit", units)
        unit_field.widget.attrs["aria-label"] = f"Unit of the {name.replace('_', ' ')}"
        self.fields.update({name: typed(label, hint), f"{name}_unit": unit_field})
        amount, unit = as_typed(value or 0, self.time_unit, is_rate=is_rate)
        self.initial.update({name: "" if value is None else amount, f"{name}_unit": unit})
        self._timed[name] = value, is_rate

    def read_timed(self, name: str, *, required: bool = True) -> float | None:
        """Read a time or a rate into the study's time unit."""
        saved, is_rate = self._timed[name]
        # Converting there and back could move the last digit.
        if saved is not None and not {name, f"{name}_unit"} & set(self.changed_data):
            return float(saved)
        amount, size = self.read(name, required=required), self.unit_size(self.cleaned_data[f"{name}_unit"])
        return None if amount is None else to_study(amount, size, is_rate=is_rate)

    def unit_size(self, unit: str) -> float:
        return sizes(self.time_unit).get(unit, 1)
