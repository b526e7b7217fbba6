import json
import uuid

import jsonschema
import pytest
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

import elicitree
from api.schema import completed
from api.urls import urlpatterns
from engine.analysis.comparing.comparison import compare
from engine.analysis.comparing.moves import Analysed
from engine.analysis.pooling import pooled
from engine.analysis.rounding import rounded
from engine.study.parts import as_document, keys_of
from engine.study.schema import Study
from engine.study.validation import validate
from studies.examples import SUMMARIES, example
from tests.engine.every_section import RATED, WITH_EVERY_SECTION
from tests.people import url, work


def with_null_as_a_type(part):
    """OpenAPI 3.0 says `nullable` where JSON Schema lists the type."""
    return {"anyOf": [part, {"type": "null"}]} if part.get("nullable") is True else part


def check(component, value):
    """Objects are closed here, so that a key which the schema lacks is noticed."""
    components = completed({"paths": {}, "components": {"schemas": {}}})["components"]["schemas"]
    closed = {name: one | {"additionalProperties": False} for name, one in components.items()}
    schema = json.loads(json.dumps({"components": {"schemas": closed}}), object_hook=with_null_as_a_type)
    validator = jsonschema.Draft7Validator({"$ref": f"#/components/schemas/{component}"} | schema)
    validator.validate(json.loads(json.dumps(value)))


def test_the_schema_is_valid_and_has_every_route(client, db):
    GENERATOR_STATS.reset()
    schema = client.get(url("api:schema")).json()
    validate_schema(schema)
    assert not GENERATOR_STATS, "drf-spectacular had to guess"
    assert len(schema["paths"]) == len([route for route in urlpatterns if route.name not in ("docs", "no-such-route")])
    assert "tokenAuth" in schema["components"]["securitySchemes"]


@pytest.mark.parametrize("name", [*SUMMARIES, *range(len(WITH_EVERY_SECTION))])
def test_each_example_and_every_edition_of_its_results_are_as_the_schema_says(name):
    file = example(name) if name in SUMMARIES else validate(WITH_EVERY_SECTION[name])
    results = elicitree.analyse(file)
    check("StudyFile", as_document(file))
    check("Results", results)
    check("Results", pooled(file, results)[1])
    check("RoundedResults", rounded(file, results, ()))


def test_the_outline_of_a_study_file_has_every_key():
    components = completed({"paths": {}, "components": {"schemas": {}}})["components"]["schemas"]
    assert components["StudyFile"]["properties"].keys() == keys_of(Study).keys()


def test_a_comparison_is_as_the_schema_says():
    later = RATED | {"events": [*RATED["events"][:3], {"id": "P", "probability": 0.02}, *RATED["events"][4:]]}
    sides = (Analysed(file, elicitree.analyse(file)) for file in map(validate, (RATED, later)))
    differences, run = compare(*sides), {"id": str(uuid.uuid4()), "number": 1}
    assert all(differences[key] for key in ("changes", "parts", "attributions", "weights", "results", "importance"))
    check("Comparison", {"before": run, "after": run, "pooled": False, **differences})


def test_replies_are_as_the_schema_says(study, lead_script):
    schema = lead_script.get(url("api:schema")).json(object_hook=with_null_as_a_type)

    def status_of(method, path, body=""):
        reply = lead_script.generic(method, f"/api/v1/{path}".format(study_id=study.pk), body, "application/json")
        described = schema["paths"][f"/api/v1/{path}"][method.lower()]["responses"][str(reply.status_code)]
        jsonschema.validate(reply.json(), described["content"]["application/json"]["schema"] | schema)
        return reply.status_code

    lead_script.post(url("api:runs", study))
    work()
    assert status_of("GET", "studies/{study_id}/runs/") == 200
    assert status_of("POST", "studies/{study_id}/invitations/", '{"expert": "E2"}') == 201
    assert status_of("POST", "studies/", "{}") == 400
    assert status_of("POST", "studies/", "{format: 1, events: [{id: A, probability: 0.1}]}") == 201
