import jsonschema
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

from api.urls import urlpatterns
from tests.people import url, work


def with_null_as_a_type(part):
    """OpenAPI 3.0 says `nullable` where JSON Schema lists the type."""
    return part | {"type": [part["type"], "null"]} if part.get("nullable") else part


def test_the_schema_is_valid_and_has_every_route(client, db):
    GENERATOR_STATS.reset()
    schema = client.get(url("api:schema")).json()
    validate_schema(schema)
    assert not GENERATOR_STATS, "drf-spectacular had to guess"
    assert len(schema["paths"]) == len([route for route in urlpatterns if route.name not in ("docs", "no-such-route")])
    assert "tokenAuth" in schema["components"]["securitySchemes"]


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
