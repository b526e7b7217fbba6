"""A server behind a proxy that ends TLS. The requests are those that such a proxy passes on."""

import http.client
import re
import sys
from contextlib import closing
from http.cookies import SimpleCookie

from tests.processes import PATIENCE_SECONDS, ROOT, command, serve

PUBLIC = "https://risk.example.org"


def forward(server, path, body=None, **headers):
    headers = {"Host": "risk.example.org", "X-Forwarded-Proto": "https", **headers}
    headers = {name: value for name, value in headers.items() if value}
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

        assert reply.headers["Strict-Transport-Security"].startswith("max-age=3600")
        plain, unsaid = {"X-Forwarded-Proto": "http"}, {"X-Forwarded-Proto": None}
        assert forward(server, sign_in, **plain)[0].headers["Location"] == PUBLIC + sign_in
        assert forward(server, "/healthz", **plain)[0].status == 200
        for host in ("risk.example.org", "127.0.0.1"):
            reply, _ = forward(server, sign_in, Host=host, **unsaid)
            assert (reply.status, reply.headers["Strict-Transport-Security"]) == (200, None)


def test_djangos_deployment_check_is_clean(data):
    manage = [sys.executable, ROOT / "manage.py"]

    checked = command(data, "check", "--deploy", program=manage, ELICITREE_URL=PUBLIC)

    assert (checked.stdout, checked.stderr) == ("System check identified no issues (0 silenced).\n", "")
