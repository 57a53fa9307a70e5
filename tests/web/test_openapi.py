"""The OpenAPI document is valid and whole, and the API answers as it says."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from tests.support.serving import AS_OWNER


@pytest.fixture
def client(make_client):
    return make_client(profiles=True, log_queries=True, writes_per_minute=0)


@pytest.fixture
def document(client):
    return client.get("/api/openapi.json").json


def closed(schema):
    """The schema with no undocumented key allowed."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    strict = {"additionalProperties": False} if "required" in schema else {}
    return strict | {key: closed(value) for key, value in schema.items()}


def call(client, document, path, method, values):
    sent = {"json": values} if method != "get" else {"query_string": values}
    response = client.open(path, method=method, headers=AS_OWNER, **sent)
    answers = document["paths"][path][method]["responses"]
    answer = answers.get(str(response.status_code)) or answers["default"]
    schema = answer["content"]["application/json"]["schema"]
    Draft202012Validator(schema | {"components": closed(document["components"])}).validate(
        response.json
    )
    return response


def parameters_of(operation):
    if "requestBody" in operation:
        return operation["requestBody"]["content"]["application/json"]["schema"]["properties"]
    return {each["name"]: each["schema"] for each in operation.get("parameters", [])}


def test_the_document_is_valid_and_has_every_json_route(client, document):
    validate(document)
    routes = {rule.rule for rule in client.application.url_map.iter_rules()}
    served = {path for path in routes if path.startswith("/api/")} - {"/api/openapi.json"}
    assert set(document["paths"]) == served | {"/healthz", "/readyz"}


def test_every_operation_answers_as_documented(client, document, garden_url):
    known = {
        "q": "water greenhouse pitchfork",
        "id": garden_url + "plants/kale.html",
        "relevant": "note",
        "mark": "relevant",
        "grade": "2",
        "url": garden_url,
        "words": ["bin", "dustbin"],
        "prefix": garden_url + "de/",
        "pins": [{"q": "bin", "id": "gone"}],
        **dict.fromkeys(["explain", "facets", "partial"], "1"),
    }
    client.get("/api/search?q=xylophonist")
    operations = [(path, method) for path, each in document["paths"].items() for method in each]
    for path, method in sorted(
        operations, key=lambda pair: ["post", "get", "delete"].index(pair[1])
    ):
        names = parameters_of(document["paths"][path][method])
        values = {name: known[name] for name in names if name in known}
        assert call(client, document, path, method, values).status_code == 200, path


def test_every_page_links_to_its_json(client, garden_url):
    values = {"q": "water", "id": garden_url + "plants/kale.html"}
    pages = ["/", "/compare", "/explain", "/similar", "/page", "/help", "/profile", "/links"]
    pages += ["/links/orphans", "/links/broken", "/links/graph", "/owner", "/owner/judge"]
    for path in [*pages, "/owner/judgements", "/owner/queries", "/owner/steering", "/owner/pin"]:
        text = client.get(path, query_string=values, headers=AS_OWNER).text
        address = text.partition('">This view as JSON')[0].rpartition('"')[2].replace("&amp;", "&")
        assert address.startswith("/api" + path.replace("/", "/search", path == "/")), path
        assert client.get(address, headers=AS_OWNER).status_code == 200


_ODD = st.text(max_size=12) | st.sampled_from(
    ["note", "water", "1", "-1", "9" * 30, "nan", "\0", "tf=", "p=inf", "2024..", "0000", "vsm,"]
)


@settings(max_examples=300, suppress_health_check=list(HealthCheck))
@given(drawn=st.data())
def test_no_parameters_cause_a_server_error(client, document, drawn):
    path = drawn.draw(st.sampled_from(sorted(document["paths"])))
    method = drawn.draw(st.sampled_from(sorted(document["paths"][path])))
    names = sorted(parameters_of(document["paths"][path][method])) or ["none"]
    changed = drawn.draw(st.dictionaries(st.sampled_from(names), _ODD, max_size=3))
    values = {"q": "water", "id": "note", "mark": "relevant", "grade": "1"} | changed
    assert call(client, document, path, method, values).status_code < 500
    page = path.removeprefix("/api").replace("/search", "/")
    assert client.get(page, query_string=values, headers=AS_OWNER).status_code < 500
