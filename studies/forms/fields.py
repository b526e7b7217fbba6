"""Controls that several of the lead's forms share."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.safestring import SafeString

from engine.study.problems import listed
from engine.study.values import folded
from studies.editing.elements import Found

_MOST_IN_A_LIST = 200
# Of a pasted list: "1. ", "(2) ", "- ". The space tells them from "1.5 bar" and "-40 °C".
_LIST_MARKERS = re.compile(r"^(?:(?:\(?[0-9]{1,3}[.)]|[-*•])(?:\s+|$))+")


def typed(label: str, help_text: str = "", **attrs: str) -> forms.CharField:
    """Make a field of short text that its form reads only where it applies, so a hidden one holds up no save."""
    widget = forms.TextInput(attrs={"autocomplete": "off", **attrs})
    return forms.CharField(label=label, help_text=help_text, required=False, max_length=250, widget=widget)


class TextField(forms.CharField):
    """Text with the line breaks of a study file, whichever a browser sends."""

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def prose(label: str, help_text: str = "") -> forms.CharField:
    return TextField(label=label, help_text=help_text, required=False, widget=forms.Textarea(attrs={"rows": 2}))


def listed_lines(text: str) -> tuple[str, ...]:
    """Read a list that was typed one item a line, without its numbers and bullets."""
    return tuple(filter(None, (_LIST_MARKERS.sub("", line.strip()) for line in text.splitlines())))


def choice(label: str, choices: Mapping[str, str], help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, help_text=help_text, required=False, choices=list(choices.items()))


def number_text(value: float | None) -> str:
    """Write a number exactly, so that saving a form changes none that was left alone."""
    if value and 1e4 <= value < 1e15 and value == int(value):
        return f"{value:,.0f}".replace(",", " ")
    return "" if value is None else repr(float(value)).removesuffix(".0").replace("e-0", "e-")


def element_choice(label: str, offered: Iterable[Found], help_text: str = "") -> forms.Field:
    """Make a field that gives an element's id, or nothing.

    A list of thousands is no use to a lead and takes a browser a second, so a long one is searched.
    """
    elements = list(offered)
    if len(elements) > _MOST_IN_A_LIST:
        return _ElementSearch(elements, label=label, help_text=f"{help_text} Type part of its label or id.".strip())
    names = {one.id: f"{one.name} ({one.id})" if one.name != one.id else one.id for one in elements}
    return choice(label, {"": "Choose…"} | dict(sorted(names.items(), key=lambda pair: pair[1].casefold())), help_text)


class _SuggestingInput(forms.TextInput):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        suggestions = f"{name}-suggestions"
        fetching = {"hx-get": "suggestions/", "hx-trigger": "input delay:200ms", "hx-target": f"#{suggestions}"}
        box = super().render(name, value, {**attrs, **fetching, "list": suggestions, "autocomplete": "off"}, renderer)
        return format_html('{}<datalist id="{}"></datalist>', box, suggestions)


class _ElementSearch(forms.CharField):
    widget = _SuggestingInput

    def __init__(self, offered: list[Found], **options: Any) -> None:
        super().__init__(required=False, **options)
        self.offered = offered

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        if not text or any(one.id == text for one in self.offered):
            return str(text)
        matches = [one.id for one in self.offered if folded(text) in (folded(one.id), folded(one.name))]
        if len(matches) != 1:
            reason = f"is the name of {listed(matches, most=5)}" if matches else "is nothing that can be added here"
            raise forms.ValidationError(f"“{text}” {reason}. Choose one of the suggestions.")
        return matches[0]


def is_frequency(found: Found) -> bool:
    return "unit" in found.element or "frequency" in found.element


def can_be_a_step(found: Found) -> bool:
    return found.section in ("events", "gates") and not is_frequency(found)
