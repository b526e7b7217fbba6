"""Faulty files, odd values and text that looks like markup."""

import html
import json
from urllib.parse import urlencode

import pytest
from django.utils.html import strip_tags

from elicitation import invitations, seats
from elicitree.cli import main
from studies import queueing
from studies.models import Study
from tests.markup import Markup
from tests.people import Expert, create, tank, tank_rated, upload, url, work

FAULTY_FILES = {
    "empty": b"",
    "not text": b"PK\x03\x04",
    "syntax": b"format: 1\nevents: [\n",
    "key twice": b'{"format": 1, "format": 1, "events": [{"id": "A", "probability": 0.1}]}',
    "several": json.dumps(
        tank_rated({"E1": "Medum"}, {"E7": "L"}, gates=[{"id": "TOP", "type": "<b>", "inputs": ["GAGE", "TOP"]}])
    ).encode(),
}
MARKUP = "\"'></text></title></textarea><x-marked>"
ODD_VALUES = ["\0", "\ud800", "nan", "1e999", "-1", "9" * 5000]


@pytest.mark.parametrize("name", FAULTY_FILES)
def test_a_faulty_file_gets_the_same_words_everywhere(study, lead_browser, lead_script, tmp_path, capsys, name):
    content, path = FAULTY_FILES[name], tmp_path / "study.yaml"
    path.write_bytes(content)
    assert main(["analyse", str(path)]) == 2
    printed = [line.partition(": ")[2] for line in capsys.readouterr().err.splitlines()]
    assert len(printed) >= (3 if name == "several" else 1)

    reply = lead_script.generic("POST", url("api:studies"), content, "application/yaml")
    assert [error["message"] for error in reply.json()["errors"]] == printed
    for address in (url("studies:new"), url("studies:replace", study)):
        page = html.unescape(strip_tags(lead_browser.post(address, upload(content)).text))
        assert [message for message in printed if message not in page] == []
    assert Study.objects.get().revision_number == 1


def test_text_that_looks_like_markup_stays_text_on_every_page(lead, lead_browser):
    words, marked = {"label": MARKUP, "description": MARKUP, "source": MARKUP}, "<x-marked>"
    file = {
        "format": 1,
        **dict.fromkeys(("title", "description", "source", "time_unit"), MARKUP),
        "scale": [
            {"id": MARKUP, "label": f"{MARKUP}!", "description": MARKUP, "shape": [0.1, 0.2, 0.3]},
            {"id": "H", "shape": [0.5, 0.7, 0.9]},
        ],
        "experts": [{"id": MARKUP, **words}],
        "events": [
            {"id": MARKUP, **words, "ratings": {}},
            {"id": "START", **words, "frequency": 0.1, "unit": MARKUP},
            {"id": "PUMP", **words, "rate": 1e-5, "mission_time": 10},
        ],
        "gates": [{"id": f"G{MARKUP}", **words, "type": "or", "inputs": [MARKUP, "PUMP"]}],
        "event_trees": [
            {"id": "T", **words, "initiator": "START", "outcomes": [{"id": f"O{MARKUP}", **words, "path": [MARKUP]}]}
        ],
        "groups": [{"id": "ALL", **words, "outcomes": [f"O{MARKUP}"]}],
    }
    study = create(file, lead)
    waiting = lead_browser.get(url("studies:dashboard", study))
    expert = Expert(study.panel.seats.get(), lead)
    expert.give_profile(title="*other", other_title=MARKUP)
    expert.save(0, choice=f"term:{MARKUP}", rationale=MARKUP)
    expert.submit()
    seats.add_seat(study.pk, lead, name=MARKUP)
    assert [run.status for run in work()] == ["done"]

    study_pages = ("dashboard", "model", "replace", "method", "settings", "panel", "preview", "comparisons", "runs")
    pages = [
        waiting,
        *(lead_browser.get(url(f"studies:{name}", study)) for name in study_pages),
        *(lead_browser.get(url(f"studies:{name}", study, 1)) for name in ("seat", "run")),
        *(lead_browser.get(url("studies:event", study, 1), {"id": event["id"]}) for event in file["events"]),
        *(lead_browser.get(url("studies:dashboard", study), {"result": f"{kind}{MARKUP}"}) for kind in "GO"),
        lead_browser.post(url("studies:copy-link", study, 1)),
        lead_browser.post(url("studies:remove-seat", study, 2), follow=True),
        lead_browser.get(url("studies:list")),
        *(expert.get(expert.at(name)) for name in ("seat", "profile", "questions", "review")),
        expert.get(url("elicitation:my-forms")),
        expert.get(invitations.copy_link(expert.seat, lead)),
    ]
    for page in pages:
        assert (page.status_code, marked in page.text) == (200, False), page.request["PATH_INFO"]
        assert html.escape(marked) in page.text, page.request["PATH_INFO"]


def post_text(browser, address, fields):
    """The test client's own encoder refuses half a surrogate pair."""
    return browser.post(address, urlencode(fields, errors="surrogatepass"), "application/x-www-form-urlencoded")


@pytest.mark.parametrize("odd", ODD_VALUES, ids=lambda odd: ascii(odd[:5]))
def test_an_odd_value_in_any_field_is_stored_or_refused(lead, lead_browser, mail_server, odd):
    study = create(tank(method={"weighting": "given"}, experts=[{"id": "E1", "weight": 1}, {"id": "E2"}]), lead)
    expert = Expert(study.panel.seats.get(number=2), lead)
    expert.give_profile(title="*other", other_title="Pilot")
    forms = [
        *((lead_browser, url(f"studies:{name}", study)) for name in ("settings", "panel", "comparisons")),
        (lead_browser, url("studies:seat", study, 1)),
        *((lead_browser, url(name)) for name in ("accounts:account", "accounts:sign-in", "elicitation:fresh-links")),
        (expert, expert.at("profile")),
    ]
    for browser, address in forms:
        own = next(one for one in Markup(browser.get(address)).presses if one.action == address and one.fields)
        for name in own.fields:
            assert post_text(browser, address, own.fields | {name: odd}).status_code in (200, 302), (address, name)
    meaning = study.panel.questions.first().meaning
    for name in ("question", "sequence", "choice", "from", "low", "rationale"):
        expert.sequence += 1
        typed = {"question": meaning, "sequence": expert.sequence, "choice": "number", name: odd}
        assert post_text(expert, expert.at("autosave"), typed).status_code in (200, 409), name
    assert lead_browser.get(url("studies:download", study)).status_code == 200


def test_odd_addresses_are_answered(study, lead, lead_browser):
    queueing.start(study, lead)
    work()
    base, huge = url("studies:dashboard", study), "9" * 30
    missing = [f"{base}{path}" for path in (f"runs/{huge}/", f"panel/E{huge}/", "runs/0/", "runs/1/event/?id=%00")]
    for address in [*missing, f"{base}runs/1/event/?id=TOP", "/join/%00/", "/join/%ED%A0%80/"]:
        assert lead_browser.get(address).status_code == 404, address
    for query in ("?result=%00&measure=%00&seen=%00", "?result=GAUGE&measure=x", "runs/?page=x", f"model/?page={huge}"):
        assert lead_browser.get(base + query).status_code == 200, query
    assert 'type="password"' not in lead_browser.get("/accounts/password/AA/x/").text
