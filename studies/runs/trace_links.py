"""The addresses of a run's derivations."""

from urllib.parse import urlencode

from django.urls import reverse

from engine.tracing.arithmetic import Source
from studies.models import Run


def trace_url(run: Run, **query: str | list[str]) -> str:
    return f"{reverse('studies:trace', args=[run.study_id, run.number])}?{urlencode(query, doseq=True)}"


def query_of(source: Source) -> str:
    fixed = [("with" if value else "without", id) for id, value in source.fixed if value in (0, 1)]
    named = {"id": source.id, "scenario": source.scenario, "of": source.of}
    return urlencode([*((key, value) for key, value in named.items() if value), *fixed])
