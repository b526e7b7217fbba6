"""What `elicitree analyse` prints."""

from engine.results import Results
from engine.study.schema import Study
from presentation.analysis import Analysis
from presentation.renderers import terminal


def results_as_text(study: Study, results: Results, path: str) -> str:
    return terminal.results_as_text(Analysis(study, results), path)
