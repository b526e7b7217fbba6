"""Reading a preview as a browser does."""

import re
from html import unescape
from html.parser import HTMLParser


class Carried(HTMLParser):
    """What a browser would post from a page: its hidden fields, and the button that imports."""

    def __init__(self, page):
        super().__init__()
        self.fields = {}
        self.feed(page.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if given.get("type") == "hidden" or given.get("name") == "apply":
            self.fields[given["name"]] = given.get("value", "")


def words(page):
    return " ".join(unescape(re.sub("<[^>]+>", "", page.text)).split())
