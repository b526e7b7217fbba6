"""The process that computes. It never loads Django. A request is a study file, or two runs to compare."""

import json
from collections.abc import Callable

from engine import analysis
from engine.analysis.comparing.comparison import compare
from engine.analysis.pooling import pooled
from engine.garbage import collect_rarely
from engine.study.syntax import parse
from engine.study.validation import validate
from studies.runs.aligning import REQUEST, read_request
from studies.runs.replying import serve


def _answer(request: bytes, on_stage: Callable[[str], None]) -> str:
    if request.startswith(REQUEST.encode()):
        on_stage("Reading the two runs")
        return json.dumps(compare(*read_request(request.decode()), on_stage), allow_nan=False)
    on_stage("Reading the study")
    study = validate(parse(request.decode()))
    results = analysis.analyse(study, on_stage=on_stage)
    on_stage("Writing the results")
    # JSON holds no raw tab, so the worker can part the three without parsing them.
    return "\t".join(json.dumps(part, allow_nan=False) for part in (results, *pooled(study, results)))


if __name__ == "__main__":
    collect_rarely()
    serve(_answer, analysis.warm_up)
