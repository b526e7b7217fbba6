"""Reading the sections of results without a database, and small studies to read them of."""

import csv
import io
from functools import cached_property
from types import SimpleNamespace
from urllib.parse import urlencode
from uuid import uuid4

from django.template.loader import render_to_string

import elicitree
from engine.study.validation import validate
from presentation.analysis import Analysis
from presentation.blocks import Listing, Named, Paragraph, unboxed
from presentation.renderers.page import PageWriter
from presentation.renderers.tables import as_csv, table_rows
from presentation.sections import View, sections_of


class Shown:
    """A file's results as a lead gets them, with these choices in the page's pickers."""

    def __init__(self, file, change=lambda results: results, skip=(), **picked):
        study = validate(file) if isinstance(file, dict) else file
        self.analysis = Analysis(study, change(elicitree.analyse(study, skip)))
        self.results = self.analysis.results
        self.view = View(self.analysis, "page", picked=picked, may_ask_again=True)

    @cached_property
    def text(self):
        return self.html()

    def html(self, *only):
        """The page's HTML, or that of these sections, without the diagram, which needs a stored run."""
        study = SimpleNamespace(pk=uuid4())
        context = {"study": study, "run": SimpleNamespace(study_id=study.pk, number=1)}

        def include(special):
            return (
                "" if "diagrams" in special.template else render_to_string(special.template, context | special.context)
            )

        return PageWriter(lambda link: f"{link.page}?{urlencode(link.query or {})}#{link.anchor}", include).sections(
            self.view, only
        )

    def parts(self, section, kind):
        [found] = [one for one in sections_of("page", Analysis) if one.name == section]
        return [part for part in unboxed(found.write(self.view)) if isinstance(part, kind)]

    def column(self, section, title, listing=0):
        """The raw values under a heading of the page. An element is given by its id."""
        shown = self.parts(section, Listing)[listing]
        field = next(one for one in shown.fields if one.title == title)
        return [field.value(row).id if isinstance(field, Named) else field.value(row) for row in shown.cut()[0]]

    def paragraphs(self, section):
        return [one.text for one in self.parts(section, Paragraph) if one.style != "note"]

    def table(self, name):
        return list(csv.DictReader(io.StringIO(as_csv(table_rows(self.analysis, name)))))


def one_gate(probability, **limits):
    gate = {"id": "TOP", "type": "or", "inputs": ["A"], "limits": limits}
    return {"format": 1, "events": [{"id": "A", "probability": probability}], "gates": [gate]}


def fire(**changes):
    """The fuzzy value of the leak is 0.03 and its point 0.008, so a fire's are 3e-4 and 8e-5."""
    events = [{"id": "LEAK", "frequency": [0.004, 0.008, 0.1], "unit": "per year"}, {"id": "IGN", "probability": 0.01}]
    outcomes = [
        {"id": "POOL", "path": ["not IGN"], "severity": "slight", "loss": 1000, "loss_unit": "EUR"},
        {"id": "FIRE", "path": ["IGN"], "severity": "catastrophic", "loss": 2e6, "loss_unit": "EUR"},
    ]
    trees = [{"id": "T", "initiator": "LEAK", "outcomes": outcomes}]
    return {"format": 1, "events": events, "event_trees": trees} | changes


def panel_of_three(limits=None, **changes):
    """E2 alone fears A. With E2 it is the leading cause, and without E2, B is."""
    experts = [{"id": "E1", "weight": 1}, {"id": "E2", "weight": 3}, {"id": "E3", "weight": 1}]
    events = [
        {"id": "A", "label": "Seal <b>fails</b>", "ratings": {"E1": "VL", "E2": "VH", "E3": "VL"}},
        {"id": "B", "ratings": {"E1": "L", "E2": "L", "E3": "M"}},
        {"id": "C", "ratings": {"E1": "VL", "E2": "VL", "E3": "VL"}},
    ]
    top = {"id": "TOP", "type": "or", "inputs": ["A", "B", "C"]} | ({"limits": limits} if limits else {})
    method = {"weighting": "given"}
    file = {"format": 1, "scale": "five-term", "method": method, "experts": experts, "events": events, "gates": [top]}
    return file | changes
