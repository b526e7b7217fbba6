"""How long an oversized or swelling file takes to refuse, and how much memory: `python -m benchmarks.refusals`.

A command is timed from its start, and a request from its first byte. Memory is the peak of the command or of the web
server, without the child that reads large uploads. Needs Linux and GNU time, and takes several minutes.
"""

import http.client
import re
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

from benchmarks.measuring import print_table
from tests import processes
from tests.formats.swelling import BUNDLES, FILES, MEGABYTE, SMALL
from tests.system.scenes import lead_api


def figures(status: int, start: float, kilobytes: str) -> str:
    return f"{status}: {time.perf_counter() - start:.2f} s, {int(kilobytes) * 1024 / 1e6:.0f} MB"


def by_command(data: Path, *arguments: object) -> str:
    start = time.perf_counter()
    # Through GNU time, because a child's peak begins at its parent's size.
    done = processes.command(data, "-f", "%M", *processes.ELICITREE, *arguments, program=("time",))
    return figures(done.returncode, start, done.stderr.split()[-1])


def by_api(server: processes.Running, token: str, content: bytes) -> str:
    process = Path(f"/proc/{server.process.pid}")
    (process / "clear_refs").write_text("5")  # The peak starts afresh.
    start = time.perf_counter()
    with closing(http.client.HTTPConnection(server.url.removeprefix("http://"))) as connection:
        # The server may answer and hang up before all is sent.
        with suppress(ConnectionError):
            headers = {"Authorization": f"Token {token}", "Content-Type": "application/octet-stream"}
            connection.request("POST", "/api/v1/studies/", content, headers)
        status = connection.getresponse().status
    return figures(status, start, re.findall(r"VmHWM:\s+(\d+)", (process / "status").read_text())[0])


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch, processes.serve(data := Path(scratch, "data")) as server:
        api = lead_api(server, data)
        api.get("studies/")  # The first request loads the views.
        largest = {"Text of 200 MB": ("study.yaml", lambda: b"x" * 200 * MEGABYTE)}
        for what, (name, make) in (FILES | largest | {"A small valid study": ("study.json", lambda: SMALL)}).items():
            (path := Path(scratch, name)).write_bytes(content := make())
            rows.append([what, by_command(data, "convert", path, "out.json"), by_api(server, api.token, content)])
        for what, make in BUNDLES.items():
            (path := Path(scratch, "bundle.zip")).write_bytes(make())
            rows.append([what, by_command(data, "verify", path), ""])
    print_table(["File", "`convert` or `verify`: exit code", "API: status, and the web server's memory"], rows)


if __name__ == "__main__":
    main()
