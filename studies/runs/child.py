"""What a worker's child process does for a comparison. It never loads Django."""

import json
from collections.abc import Sequence

from engine.analysis.comparing.moves import Analysed
from engine.study.validation import examine
from jobs.child import report_stage
from studies.runs.aligning import aligned


def compare_runs(
    old_file: str, old_results: str, new_file: str, new_results: str, renamed: Sequence[Sequence[str]]
) -> str:
    """Compare two stored runs, and return the differences as JSON."""
    # Here, since the worker imports this module to name the function, and must not load Numba.
    from engine.analysis.comparing.comparison import compare

    report_stage("Reading the two runs")
    before, former_ids = aligned(Analysed(examine(json.loads(old_file))[0], json.loads(old_results)), renamed)
    after = Analysed(examine(json.loads(new_file))[0], json.loads(new_results))
    return json.dumps(compare(before, after, former_ids, report_stage), allow_nan=False)
