"""Which replies are sent compressed, and which never are."""

import gzip

from accounts.links import password_link
from config import compression
from tests.markup import Markup, real_browser
from tests.people import Expert, create, tank, url

GZIP = {"Accept-Encoding": "gzip, deflate, br"}


def test_a_form_of_400_questions_is_sent_in_under_150_kb(lead):
    events = [{"id": f"X{n}", "label": f"Item {n} fails", "ratings": {}} for n in range(400)]
    gates = [{"id": "TOP", "type": "or", "inputs": [event["id"] for event in events]}]
    study = create(tank(scale="seven-term", events=events, gates=gates), lead)
    expert = Expert(study.panel.seats.get(number=2), lead)
    expert.give_profile()
    reply = expert.get(expert.at("questions"), headers=GZIP)
    assert int(reply["Content-Length"]) == len(reply.content) < 150_000
    assert gzip.decompress(reply.content).count(b'class="card question"') == 400
    assert ("Accept-Encoding" in reply["Vary"], reply["Cache-Control"]) == (True, "private, no-store")


def test_only_a_client_that_asks_gets_it_compressed(study, lead_script):
    address = f"/api/v1/studies/{study.pk}/experts/"
    plain, packed = lead_script.get(address), lead_script.get(address, headers=GZIP)
    assert (plain.get("Content-Encoding"), packed["Content-Encoding"]) == (None, "gzip")
    assert gzip.decompress(packed.content) == plain.content


def test_a_new_link_and_its_repeat_are_never_compressed(study, lead):
    browser = real_browser(lead)
    press = Markup(browser.get(url("studies:seat", study, 2))).press("Get a link")
    first, repeat = press.by(browser, headers=GZIP), press.by(browser, headers=GZIP)
    assert [reply.get("Content-Encoding") for reply in (first, repeat)] == [None, None]
    assert 'id="secret"' in first.text
    assert repeat.text == first.text


def test_a_page_whose_address_holds_a_token_is_never_compressed(expert, lead, client):
    for link in (expert.link, password_link(lead)):
        reply = client.get(link, headers=GZIP, follow=True)
        assert (reply.status_code, reply.get("Content-Encoding")) == (200, None)


def test_a_query_that_another_site_may_have_chosen_is_not_compressed(study, lead_browser):
    def encoding(**headers):
        return lead_browser.get(url("studies:list"), {"q": "Tank"}, headers=GZIP | headers).get("Content-Encoding")

    sites = ("same-origin", "same-site", "cross-site")
    assert [encoding(**{"Sec-Fetch-Site": site}) for site in sites] == ["gzip", None, None]
    assert encoding() is None


def test_an_etag_stays_strong(study, lead_script):
    address = url("api:file", study)
    fetched = lead_script.get(address, headers=GZIP)
    assert fetched["ETag"] == lead_script.get(address)["ETag"]
    assert (fetched["ETag"][0], fetched.get("Content-Encoding")) == ('"', None)


def test_downloads_and_very_large_replies_are_sent_as_they_are(study, expert, lead_browser, monkeypatch):
    expert.rate("L", "M")
    assert len(expert.get(expert.at("own-answers"), headers=GZIP).json()["answers"]) == 2
    monkeypatch.setattr(compression, "MOST_BYTES", 1000)
    assert "<h1>Panel</h1>" in lead_browser.get(url("studies:panel", study), headers=GZIP).text
