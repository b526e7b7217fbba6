"""A small network whose figures can be worked out by hand, and ways to read them off a page."""

import html
import re

from engine.results.packed import pack
from studies import analysis_child, queueing
from studies.models import Run
from tests.people import create


def pumps(**changes):
    """Flow is lost with probability 1 − 0.9 × 0.8 = 0.28."""
    events = [
        {"id": "PUMP", "label": "Pump fails", "probability": 0.1},
        {"id": "SEAL", "label": "Seal leaks", "probability": 0.2},
    ]
    limits = {"acceptable": 0.25, "tolerable": 0.5}
    gates = [{"id": "LOSS", "label": "Flow is lost", "type": "or", "inputs": ["PUMP", "SEAL"], "limits": limits}]
    return {"format": 1, "events": events, "gates": gates} | changes


def wearing(step=24, steps=10, **changes):
    """At time t, flow is lost with probability 1 − 0.8 exp(−0.002 t): above 0.25 from 33 h, and 0.5 from 235 h."""
    file = pumps(timeline={"step": step, "steps": steps}, **changes)
    file["events"][0] = {"id": "PUMP", "label": "Pump fails", "rate": 0.002, "mission_time": 24}
    return file


def finish_runs():
    """As a worker would, without the cost of its child process."""
    for queued in Run.objects.filter(status=Run.Status.QUEUED).order_by("number"):
        run = queueing.RUNS.claim(queued.pk)
        run.finish(**analysis_child.analyse(run.study_file))


def repack(run, **texts):
    """Store other `results`, `pooled_results` or `pooled_file` for a finished run."""
    run = Run.objects.get(pk=run.pk)
    stored = {name: getattr(run, name) for name in ("results", "pooled_results", "pooled_file")}
    Run.objects.filter(pk=run.pk).update(packed_results=pack(**stored | texts))


def analysed(file, lead):
    study = create(file, lead)
    queueing.start(study, lead)
    finish_runs()
    return study


def words_on(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", "", page.text.replace("</t", " </t"))).split())


def figure_on(page, place, name):
    """The first `data-NAME` after the element that has `place` among its attributes."""
    return float(re.search(rf'data-{name}="([^"]+)"', page.text[page.text.index(place) :])[1])
