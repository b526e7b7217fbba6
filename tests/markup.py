"""A page as a browser without JavaScript reads it: its links, and what each of its buttons would send."""

import re
from dataclasses import dataclass, field
from html import unescape
from html.parser import HTMLParser
from urllib.parse import urldefrag, urljoin

from django.test import Client

_LINKS = ("href", "src", "hx-get")


@dataclass
class Press:
    """One button of a form that posts. `empty` has the attributes of the fields that are there to be filled in.

    `untouched` is `values` without the button's own.
    """

    label: str
    action: str
    values: dict = field(default_factory=dict)
    empty: dict = field(default_factory=dict)
    untouched: dict = field(default_factory=dict)

    @property
    def fields(self):
        """Every field of its form but the token, each with what it holds."""
        held = dict.fromkeys(self.empty, "") | {name: given[-1] for name, given in self.untouched.items()}
        return {name: value for name, value in held.items() if name != "csrfmiddlewaretoken"}

    def by(self, browser, follow=True, headers=None, **typed):
        return browser.post(self.action, self.values | typed, follow=follow, headers=headers)


class Markup(HTMLParser):
    def __init__(self, reply):
        super().__init__()
        self.address = reply.wsgi_request.get_full_path()
        self.links, self.presses = [], []
        self._form = self._field = self._button = None
        if reply.get("Content-Type", "").startswith("text/html"):
            self.feed(reply.text)

    def press(self, label):
        return next(one for one in self.presses if one.label.startswith(label))

    def _resolved(self, address):
        return urldefrag(urljoin(self.address, address or "")).url

    def handle_starttag(self, tag, pairs):
        attrs = dict(pairs)
        self.links += [self._resolved(attrs[name]) for name in _LINKS if name in attrs]
        if tag == "form" and attrs.get("method") == "post":
            self._form = Press("", self._resolved(attrs.get("action")))
            self._buttons = []
        elif self._form and "disabled" not in attrs:
            self._control(tag, attrs)

    def _control(self, tag, attrs):
        name, values = attrs.get("name"), self._form.values
        if tag == "button" and attrs.get("type") != "button":
            action = self._resolved(attrs["formaction"]) if "formaction" in attrs else self._form.action
            self._button = Press("", action, {name: [attrs.get("value") or ""]} if name else {})
            self._buttons.append(self._button)
        elif tag == "select" and name:
            self._field, self._form.empty[name] = name, attrs
        elif tag == "option" and self._field:
            if "selected" in attrs or self._field not in values:
                values[self._field] = [attrs.get("value", "")]
            if attrs.get("value"):
                self._form.empty[self._field].setdefault("first option", attrs["value"])
        elif tag == "textarea" and name:
            self._field, values[name], self._form.empty[name] = name, [""], attrs
        elif tag == "input" and name:
            if attrs.get("type") not in ("checkbox", "radio", "file") or "checked" in attrs:
                values.setdefault(name, []).append(attrs.get("value", "on" if "checked" in attrs else ""))
            if name not in values or not (attrs.get("value") or attrs.get("type") == "hidden"):
                self._form.empty.setdefault(name, attrs)

    def handle_data(self, text):
        if self._button:
            self._button.label += text
        elif self._field and self.lasttag == "textarea":
            self._form.values[self._field] = [text.removeprefix("\n")]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea", "button"):
            self._field = self._button = None
        elif tag == "form" and self._form:
            form, self._form = self._form, None
            empty = {name: attrs for name, attrs in form.empty.items() if not any(form.values.get(name, ()))}
            for one in self._buttons:
                label = " ".join(one.label.split())
                self.presses.append(Press(label, one.action, form.values | one.values, empty, form.values))


def crawl(browser, starts, kind_of=str):
    """Each reply on the way from these addresses through the site's links, following one link of each kind."""
    waiting, kinds = list(starts), set(map(kind_of, starts))
    for address in waiting:
        reply = browser.get(address)
        page = Markup(reply)
        yield reply, page
        for link in [*page.links, *([urldefrag(reply.url).url] if reply.status_code == 302 else ())]:
            if link.startswith("/") and not link.startswith("/static/") and (kind := kind_of(link)) not in kinds:
                kinds.add(kind)
                waiting.append(link)


def real_browser(user=None):
    """One whose forms must carry their CSRF tokens."""
    browser = Client(enforce_csrf_checks=True)
    if user:
        browser.force_login(user)
    return browser


def typed_on(reply, having):
    """What the page's form with a field of this name would send untouched, without its token."""
    pressed = next(one for one in Markup(reply).presses if having in one.values or having in one.empty)
    values = {name: given[0] if len(given) == 1 else given for name, given in pressed.untouched.items()}
    return {name: value for name, value in values.items() if name != "csrfmiddlewaretoken"}


def words_on(reply):
    """The page's text on one line, with a space between cells."""
    return " ".join(unescape(re.sub("<[^>]+>", "", reply.text.replace("</t", " </t"))).split())


def faults_on(reply):
    """The messages that the page shows at its fields, by the fields' names. That of a whole form is under ""."""
    at_fields = re.findall(r'id="id_([^"]+)_error"[^>]*>(.*?)</', reply.text, re.S)
    of_form = re.findall(r'class="notice error" role="alert">()(?!Nothing was saved. See)(.*?)</', reply.text, re.S)
    return {name: " ".join(unescape(message).split()) for name, message in at_fields + of_form}
