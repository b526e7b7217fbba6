"""The editor as a browser uses it: open a form, change some of its fields, and send all of them back."""

import re
from html import unescape
from html.parser import HTMLParser
from urllib.parse import urlencode

from studies import revisions
from tests.markup import faults_on
from tests.people import url


class _Fields(HTMLParser):
    """The values that the side panel's form would send as it was drawn."""

    def __init__(self, page):
        super().__init__()
        self.values, self.open = {}, None
        self.feed(page.split('id="editor"')[1].split("</form>")[0])

    def handle_starttag(self, tag, pairs):
        attrs = dict(pairs)
        if tag == "input" and (attrs.get("type") not in ("checkbox", "radio") or "checked" in attrs):
            self.values.setdefault(attrs["name"], []).append(attrs.get("value", "on" if "checked" in attrs else ""))
        elif tag in ("select", "textarea"):
            self.open = (tag, attrs["name"])
        elif tag == "option" and self.open and ("selected" in attrs or self.open[1] not in self.values):
            self.values[self.open[1]] = [attrs["value"]]

    def handle_data(self, text):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = [text.removeprefix("\n")]

    def handle_endtag(self, tag):
        self.open = None if tag in ("select", "textarea") else self.open


class Panel:
    def __init__(self, browser, study, **query):
        self.browser, self.address = browser, f"{url('studies:model', study)}?{urlencode(query)}"
        self._read(browser.get(self.address))

    def _read(self, reply):
        self.text, self.values = reply.text, _Fields(reply.text).values

    @property
    def consequences(self):
        """What a deletion's form says will go with the element."""
        form = self.text.split('id="editor"')[1].split("</form>")[0]
        return [unescape(item) for item in re.findall("<li>(.*?)</li>", form)]

    def send(self, **changes):
        """The form's errors, which are none if it was saved."""
        reply = self.browser.post(self.address, self.values | changes)
        if reply.status_code == 302:
            return {}
        self._read(reply)
        faults = faults_on(reply)
        assert faults
        return {field or "__all__": message for field, message in faults.items()}

    def save(self, **changes):
        assert self.send(**changes) == {}


def needs_on(reply):
    """What the Model page says a draft lacks, each with the query that its link opens."""
    listed = "".join(re.findall('<p id="needs">.*?</ul>', reply.text, re.S))
    return [(unescape(text), query) for query, text in re.findall(r'href="\?([^"#]*)#editor">(.*?)</a>', listed)]


def stored(study, name=None):
    """The current document, or its element with this id."""
    study.refresh_from_db()
    document = revisions.current_document(study)
    if name is None:
        return document
    trees = document["event_trees"]
    parts = [part for tree in trees for part in (*tree.get("threats", ()), *tree["outcomes"])]
    return next(
        (
            one
            for one in (*document["events"], *document["gates"], *trees, *parts, *document["groups"])
            if one["id"] == name
        ),
        None,
    )
