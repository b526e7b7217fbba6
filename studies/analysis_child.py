"""What a worker's child process does for a run. It never loads Django."""

import json
from functools import partial

from engine import analysis
from engine.analysis.pooling import pooled
from engine.results import Results
from engine.results.packed import Packer
from engine.signatures import sha256_of
from engine.study.schema import Study
from engine.study.syntax import parse
from engine.study.validation import validate_stored
from jobs.child import report_stage

_dumps = partial(json.dumps, allow_nan=False)


def analyse(study_file: str) -> dict[str, object]:
    """Return the columns of the finished run. Raises StudyError, as for results that are too large to store."""
    report_stage("Reading the study")
    study = validate_stored(parse(study_file))
    analysis.check_estimated_size(study)
    results = analysis.analyse(study, on_stage=report_stage, scenarios_fail_alone=True)
    report_stage("Writing the results")
    return columns_of(study, results)


def columns_of(study: Study, results: Results) -> dict[str, object]:
    """Give the columns of a run that hold these results and their pooled edition."""
    packer, text = Packer(), _dumps(results)
    analysis.check_size(study, results, len(text), without_timelines=packer.add("results", text))
    del text
    pooled_file, pooled_results = pooled(study, results)
    packer.add("pooled_results", _dumps(pooled_results))
    packer.add("pooled_file", file_text := _dumps(pooled_file))
    return {"verdict": results["verdict"], "packed_results": packer.packed(), "pooled_sha256": sha256_of(file_text)}
