import json

import jsonschema
import pytest
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

import elicitree
from api.schema import completed
from api.urls import urlpatterns
from engine.study.parts import as_document
from studies.examples import SUMMARIES, example
from tests.people import url, work


def with_null_as_a_type(part):
    """OpenAPI 3.0 says `nullable` where JSON Schema lists the type."""
    return part | {"type": [part["type"], "null"]} if part.get("nullable") and "type" in part else part


def test_the_schema_is_valid_and_has_every_route(client, db):
    GENERATOR_STATS.reset()
    schema = client.get(url("api:schema")).json()
    validate_schema(schema)
    assert not GENERATOR_STATS, "drf-spectacular had to guess"
    assert len(schema["paths"]) == len([route for route in urlpatterns if route.name not in ("docs", "no-such-route")])
    assert "tokenAuth" in schema["components"]["securitySchemes"]


@pytest.mark.parametrize("name", SUMMARIES)
def test_each_example_and_its_results_are_as_the_schema_says(name):
    schema = json.loads(
        json.dumps(completed({"paths": {}, "components": {"schemas": {"Problem": {}}}})),
        object_hook=with_null_as_a_type,
    )
    file = example(name)
    for component, value in (("StudyFile", as_document(file)), ("Results", elicitree.analyse(file))):
        jsonschema.Draft7Validator({"$ref": f"#/components/schemas/{component}"} | schema).validate(value)


def test_replies_are_as_the_schema_says(study, lead_script):
    schema = lead_script.get(url("api:schema")).json(object_hook=with_null_as_a_type)

    def check(method, path, body=""):
        reply = lead_script.generic(method, f"/api/v1/{path}".format(study_id=study.pk), body, "application/json")
        described = schema["paths"][f"/api/v1/{path}"][method.lower()]["responses"][str(reply.status_code)]
        jsonschema.validate(reply.json(), described["content"]["application/json"]["schema"] | schema)
        return reply.status_code

    lead_script.post(url("api:runs", study))
    work()
    assert check("GET", "studies/{study_id}/runs/") == 200
    assert check("POST", "studies/{study_id}/invitations/", '{"expert": "E2"}') == 201
    assert check("POST", "studies/", "{}") == 400
    assert check("POST", "studies/", "{format: 1, events: [{id: A, probability: 0.1}]}") == 201
