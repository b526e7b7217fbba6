"""schemathesis, against a live server with real studies and runs.

For a longer search, set FUZZ_EXAMPLES to how many valid and invalid requests each operation is to get, such as 200.
"""

import os

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from accounts.tokens import create_api_token
from elicitation.models import Panel
from reports.exports import export_of
from studies import queueing
from studies.access import get_run
from studies.models import Release, Role
from studies.review import signing
from studies.runs.comparisons import COMPARISONS, comparison_of
from tests.jobs.steps import make_file
from tests.people import create, replace, tank, tank_rated, work

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "3"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def known(study, lead, reviewer):
    """The ids that get a request past 404, since no random one would. The first of each has everything to give."""
    queueing.start(study, lead)
    replace(study, tank_rated({"E1": "H"}, {"E1": "L"}), lead)
    queueing.start(study, lead)
    first, second = work()
    signing.sign(second, reviewer)
    make_file(export_of(get_run(lead, second.pk), "bundle").pk)
    COMPARISONS.execute(comparison_of(first, get_run(lead, second.pk)).pk)

    confidential = create(tank(), reviewer)
    confidential.memberships.create(user=lead, role=Role.REVIEWER)
    Panel.objects.filter(pk=confidential.pk).update(is_confidential=True)
    queueing.start(confidential, reviewer)
    queueing.start(confidential, reviewer)
    pooled, rounded = work()
    Release.objects.bulk_create([Release(run=pooled, dangers=[]), Release(run=rounded)])
    unrated = create(tank_rated({}, {}), lead)
    return {
        "study_id": [str(one.pk) for one in (study, confidential, unrated)],
        "run_id": [str(one.pk) for one in (second, first, pooled, rounded, queueing.start(study, lead))],
    }


def statuses_of(operation, known, session, token):
    statuses = set()

    def send(case, ids):
        case.path_parameters = {name: ids.get(name, value) for name, value in (case.path_parameters or {}).items()}
        reply = case.call_and_validate(session=session, headers={"Authorization": f"Token {token}"}, checks=CHECKS)
        statuses.add(reply.status_code)

    real = st.fixed_dictionaries({name: st.sampled_from(ids) for name, ids in known.items()})
    for mode in GenerationMode:
        search = given(operation.as_strategy(generation_mode=mode), st.one_of(real, real, real, st.just({})))
        limits = settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        if mode.is_positive or operation.path_parameters or operation.query or operation.body:
            limits(search(send))()
    return statuses


def test_no_request_meets_a_server_error_or_a_reply_that_breaks_the_schema(live_server, lead, known):
    token = create_api_token(lead, "schemathesis")
    with requests.Session() as session:
        session.trust_env = False
        schema = schemathesis.openapi.from_dict(session.get(f"{live_server.url}/api/v1/schema/").json())
        schema.config.update(base_url=live_server.url)
        operations = sorted((one.ok() for one in schema.get_all_operations()), key=lambda one: one.method != "get")
        statuses = {one.label: statuses_of(one, known, session, token) for one in operations}
    print(statuses)
    assert [label for label, seen in statuses.items() if seen <= {401, 403, 404}] == []
