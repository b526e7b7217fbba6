"""The studies and steps that the system tests share."""

import http.cookiejar
import json
import re
import urllib.parse
import urllib.request
from contextlib import contextmanager, suppress

import psutil

from tests.processes import PATIENCE_SECONDS, ROOT, Api, command, wait_until

PUBLISHED_FILE = ROOT / "studies" / "examples" / "offshore-pipeline.yaml"
SMALL = {
    "format": 1,
    "title": "Two pumps",
    "experts": [{"id": "E1", "title": "Engineer", "years": 12, "education": "Master"}],
    "events": [{"id": "A", "probability": 0.1}, {"id": "B", "ratings": {"E1": "M"}}],
    "gates": [{"id": "TOP", "type": "and", "inputs": ["A", "B"]}],
}


def endless_study():
    """Many minutes of work in little memory: each top event's bounds are searched over 4,096 corners a level."""
    tops = range(2000)
    names = [*(f"X{number}" for number in range(12)), *(f"S{number}" for number in tops)]
    # Exactly five of twelve, which no search can prune.
    counts = [{"id": f"K{k}", "type": "atleast", "k": k, "inputs": names[:12]} for k in (5, 6)]
    return {
        "format": 1,
        "title": "Endless",
        "method": {"alpha_levels": 101},
        "events": [{"id": name, "probability": [0.1, 0.5, 0.9]} for name in names],
        "gates": counts
        + [{"id": f"T{number}", "type": "and", "inputs": ["K5", "not K6", f"S{number}"]} for number in tops],
    }


def lead_token(data, **env):
    added = command(data, "adduser", "lead@example.org", "--token", **env)
    assert added.returncode == 0, added.stderr
    return added.stdout.strip()


def lead_api(server, data, **env):
    return Api(server.url, lead_token(data, **env))


def create(api, study):
    return api.post("studies/", study)["id"]


def start_run(api, study_id):
    return api.post(f"studies/{study_id}/runs/")["id"]


def results_of(api, run_id):
    api.wait_for_run(run_id, ["done"])
    return api.get(f"runs/{run_id}/results/")


def results_by_command(data, path):
    return json.loads(command(data, "analyse", path, "--json").stdout)


def computing_child(running):
    def analysing():
        """A worker that has made a report has a second child."""
        return [
            one for one in psutil.Process(running.process.pid).children() if "engine.analysis:warm_up" in one.cmdline()
        ]

    (child,) = wait_until(analysing, "the computing process")
    return child


def has_ended(process):
    try:
        # An orphan stays a zombie where the first process reaps none, as in many containers.
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def suspended(child):
    """Keeps the next run in progress, however fast the machine is."""
    child.suspend()
    try:
        yield
    finally:
        with suppress(psutil.NoSuchProcess):
            child.kill()


def wait_until_computing(child):
    """For a child that has finished a run, and so uses the processor for nothing but the next."""
    before = child.cpu_times().user
    wait_until(lambda: child.cpu_times().user > before + 0.5, "the computation to be under way")


class Visitor:
    """A browser without JavaScript: it keeps cookies, follows redirects and posts forms."""

    def __init__(self):
        self._cookies = http.cookiejar.CookieJar()
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(self._cookies)
        self._opener = urllib.request.build_opener(*handlers)
        self.url = self.text = self.content_type = ""

    def open(self, url, body=None):
        with self._opener.open(urllib.parse.urljoin(self.url, url), body, PATIENCE_SECONDS) as page:
            self.url, self.text, self.content_type = page.url, page.read().decode(), page.headers.get_content_type()
        return self.text

    def post(self, url, fields=()):
        (token,) = (cookie.value for cookie in self._cookies if "csrf" in cookie.name)
        return self.open(url, urllib.parse.urlencode({"csrfmiddlewaretoken": token, **dict(fields)}).encode())


class Expert(Visitor):
    """In seat E1 of a study like SMALL, which asks one question."""

    def __init__(self, api, study_id):
        super().__init__()
        link = api.post(f"studies/{study_id}/invitations/", {"expert": "E1"})["url"]
        self.open(link)
        self.post(link)
        self._form = re.sub(r"(profile|questions)/$", "", self.url)
        self._question = re.search(r'name="([^"]+)-sequence"', self.questions())[1]
        self.sequence = 0

    def questions(self):
        return self.open(f"{self._form}questions/")

    def save(self, term, rationale=""):
        self.sequence += 1
        answer = {"question": self._question, "sequence": self.sequence, "choice": f"term:{term}"}
        assert json.loads(self.post(f"{self._form}autosave/", answer | {"rationale": rationale}))["answered"]

    def submit(self, term):
        self.save(term)
        review = self.open(f"{self._form}review/")
        self.post(self.url, {"reviewed": re.search(r'name="reviewed" value="([^"]+)"', review)[1]})
        assert self.url == self._form


def signed_in_lead(data, email="lead@example.org", **env):
    lead = Visitor()
    lead.open(command(data, "adduser", email, **env).stdout.strip())
    lead.post(lead.url, {"new_password1": "two pumps in parallel", "new_password2": "two pumps in parallel"})
    return lead
