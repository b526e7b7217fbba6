"""A server behind a proxy that ends TLS. The requests are those that such a proxy passes on."""

import http.client
import re
from contextlib import closing
from http.cookies import SimpleCookie

from tests.processes import PATIENCE_SECONDS, command, serve

PUBLIC = "https://risk.example.org"


def forward(server, path, body=None, **headers):
    headers = {"Host": "risk.example.org", "X-Forwarded-Proto": "https", **headers}
    if body:
        headers["Content-Type"] = "application/x-www-form-urlencoded"
    with closing(http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=PATIENCE_SECONDS)) as line:
        line.request("POST" if body else "GET", path, body, headers)
        reply = line.getresponse()
        return reply, reply.read().decode()


def test_links_hosts_and_forms_follow_the_public_address(data):
    with serve(data, ELICITREE_URL=PUBLIC) as server:
        assert command(data, "adduser", "lead@example.org", ELICITREE_URL=PUBLIC).stdout.startswith(f"{PUBLIC}/")
        assert forward(server, "/healthz", Host="other.example.org")[0].status == 400

        sign_in = forward(server, "/")[0].headers["Location"]
        reply, page = forward(server, sign_in)
        (cookie,) = SimpleCookie(reply.headers["Set-Cookie"]).values()
        assert cookie["secure"]

        form = "csrfmiddlewaretoken=" + re.search(r'name="csrfmiddlewaretoken" value="([^"]+)"', page)[1]
        sent = f"{cookie.key}={cookie.value}"
        assert forward(server, sign_in, form, Cookie=sent, Origin=PUBLIC)[0].status == 200
        assert forward(server, sign_in, form, Cookie=sent, Origin="https://other.example.org")[0].status == 403
