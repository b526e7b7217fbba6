"""A reviewer who knows every expert's profile reads all that is in reach, and tries to tie an answer to an expert."""

import hashlib
import html
import io
import json
import re

import pytest
from pypdf import PdfReader

from elicitation import consent
from engine.notation import figure
from reports.models import Export
from studies.review import signing
from studies.runs import releasing
from tests.jobs.steps import make_file
from tests.panels import PROFILES, answers_tied, plant
from tests.people import Expert, browser_of, create, url, work
from tests.studies.privacy.test_every_route import text_of

ANSWERS = [
    ["M", "L", "M", "H"],
    ["L", "VL", "M", "L"],
    ["H", "M", "M", "L"],
    ["L", "M", "H", "M"],
    ["VL", "L", "L", "M"],
    ["M", "H", "L", "M"],
    ["L", "L", "M", "VL"],
    ["M", "L", "L", "L"],
    ["L", "H", "M", "M"],
    ["VL", "M", "L", "L"],
]


@pytest.fixture
def study(lead):
    """Each expert's submission has started a run."""
    file = plant(ANSWERS)
    file |= {"experts": [{"id": one["id"]} for one in file["experts"]], "scenarios": [{"id": "S", "observed": ["TOP"]}]}
    study = create(file | {"events": [one | {"ratings": {}} for one in file["events"]]}, lead)
    consent.set_confidential(study.pk, True, lead)
    for seat, profile, terms in zip(
        study.panel.seats.order_by("number"), PROFILES, zip(*ANSWERS, strict=True), strict=False
    ):
        Expert(seat, lead).rate(*terms, **profile)
        work()
    return study


def everything_in_reach(browser, study):
    """By address, the text of every link that leads on from the study, and of every guess at a run's addresses."""
    waiting = [study.get_absolute_url(), *(url(f"api:{route}", study) for route in ("file", "bif", "runs", "audit"))]
    waiting += [url(f"studies:{page}", study) for page in ("download", "workbook", "bif", "open-psa-file")]
    for run in study.runs.all():
        pages = ("run", "frozen-file", "event", "trace", "sign-off")
        waiting += [url(f"studies:{page}", study, run.number) + "?id=X1" for page in pages]
        waiting += [url("studies:diagram", study) + f"?run={run.number}", url("api:table", run, "importance")]
        for route in ("run", "results", "comparison", "pdf", "docx", "xlsx", "bundle"):
            waiting += [url(f"api:{route}", run), url(f"api:{route}", run) + "?edition=pooled"]
    found, linked = {}, set()
    while waiting:
        if (address := waiting.pop()) in found:
            continue
        reply = browser.get(address)
        if reply.status_code == 202:
            for export in Export.objects.filter(status="queued").exclude(edition="full"):
                make_file(export.pk)
            reply = browser.get(address)
        found[address] = reply
        for link in re.findall(r'href="([^"#]+)', reply.text) if "html" in reply["Content-Type"] else ():
            if (link := html.unescape(link)).startswith((study.get_absolute_url(), "/api/v1/runs/")):
                linked.add(link)
                waiting.append(link)
    assert [link for link in linked if found[link].status_code >= 400] == []
    return {address: reply for address, reply in found.items() if reply.status_code == 200}


def words_of(reply):
    if reply["Content-Type"] == "application/pdf":
        return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(reply.content)).pages)
    # Without the markup and the clock, which could spell any number.
    return re.sub(r'<[^>]*>|"elapsed_seconds":[\d.]+', " ", text_of(reply)).replace("\xa0", " ")


def numbers_in(value):
    if isinstance(value, dict | list):
        return [one for part in (value.values() if isinstance(value, dict) else value) for one in numbers_in(part)]
    return [value] if isinstance(value, float) else []


def _has_a_third_digit(value):
    return f"{value:.2e}".partition("e")[0][-1] != "0" and float(f"{value:.3g}") != value


def test_a_reviewer_who_knows_the_profiles_ties_no_answer_to_an_expert(study, lead, reviewer):
    last, *_, first = runs = list(study.runs.defer(None))
    assert (len(runs), first.counted_seats) == (4, 1)
    releasing.release(last, lead)
    signed = signing.sign(last, reviewer)
    read = everything_in_reach(browser_of(reviewer), study)
    assert {url(f"api:{route}", last) for route in ("results", "pdf", "docx", "xlsx")} <= read.keys()

    full = json.loads(last.results)
    weights = [expert["weight"] for expert in full["experts"].values()]
    results = {address: reply.json() for address, reply in read.items() if address.endswith("/results/")}
    [shown] = results.values()
    assert answers_tied(shown, weights, ANSWERS) == []
    # The same reader finds most answers in the pooled results, and many in every event's point to two digits.
    assert len(answers_tied(json.loads(last.pooled_results), weights, ANSWERS)) > 30
    points = {name: {"point": float(f"{one['point']:.2g}")} for name, one in full["events"].items()}
    assert len(answers_tied({"events": points}, weights, ANSWERS)) > 5

    assert shown["gates"]["TOP"]["point"] == float(f"{full['gates']['TOP']['point']:.2g}")
    assert any(one == points[name] for name, one in shown["events"].items())
    assert [one for one in numbers_in(shown) if float(f"{one:.2g}") != one] == []
    # So the reader has used all there is: no page or file holds a third digit of any run's figure, or a hash to test.
    exact = {one for run in runs for one in numbers_in(json.loads(run.results)) if one < 1 and _has_a_third_digit(one)}
    scale = words_of(read[url("studies:method", study)]) + words_of(read[url("studies:scale", study)])
    secrets = {spelt for one in exact for spelt in (figure(one), repr(one)[:8]) if spelt not in scale}
    secrets |= {
        hashlib.sha256(text.encode()).hexdigest()[:12] for run in runs for text in (run.pooled_file, run.pooled_results)
    }
    secrets |= {run.sha256[:12] for run in runs} | {one[:12] for one in signed.particulars["full"].values()}
    pattern = re.compile(rf"(?<![\d.:])({'|'.join(map(re.escape, secrets))})")
    assert {address: found for address, reply in read.items() if (found := pattern.findall(words_of(reply)))} == {}
