"""What a worker's child process does for a run. It never loads Django."""

import json
from functools import partial

from engine import analysis
from engine.analysis.pooling import pooled
from engine.results import Overall
from engine.study.syntax import parse
from engine.study.validation import validate
from jobs.child import report_stage


def analyse(study_file: str) -> tuple[Overall, str, str, str]:
    """Return the verdict, and then the results, the pooled file and its results as JSON, to be stored unparsed."""
    report_stage("Reading the study")
    study = validate(parse(study_file))
    results = analysis.analyse(study, on_stage=report_stage, scenarios_fail_alone=True)
    report_stage("Writing the results")
    pooled_file, pooled_results = pooled(study, results)
    dumps = partial(json.dumps, allow_nan=False)
    return results["verdict"], dumps(results), dumps(pooled_file), dumps(pooled_results)
