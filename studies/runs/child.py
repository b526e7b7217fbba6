"""The process that computes. It never loads Django. A request is a study file, or two runs to compare."""

import gc
import json
from collections.abc import Callable

from engine import analysis
from engine.analysis.comparing.comparison import compare
from engine.analysis.pooling import pooled
from engine.study.syntax import parse
from engine.study.validation import validate
from studies.comparing.aligning import REQUEST, read_request
from studies.runs.replying import serve

# An analysis makes very many objects and hardly any cycles. At Python's default, looking for those would take almost a
# third of a large run, all of it waiting for memory, which the workers of one machine share.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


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
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    serve(_answer, analysis.warm_up)
