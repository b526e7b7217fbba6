"""How long the first result takes, with the kernels compiled and with nothing compiled, beside the first release.

    python -m benchmarks.starting

It needs the project's git history, and takes some minutes, in which the first release compiles.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import print_table
from benchmarks.verdicts import FIRST_RELEASE, bow_tie
from tests import processes
from tests.processes import ELICITREE, ROOT

REPEATS = 3
SMALL = ROOT / "tests/engine/cases/core/tank-overfill.yaml"
IMPORTS = (sys.executable, "-c", "import numpy, pydantic.main, yaml")
WARM_UP = (sys.executable, "-P", "-c", "from engine.analysis import warm_up; warm_up()")


def cpu_seconds(command: tuple[str | Path, ...], code: Path, cache: str) -> float:
    environment = os.environ | {"PYTHONPATH": str(code), "NUMBA_CACHE_DIR": cache}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def least(command: tuple[str | Path, ...], code: Path, cache: str) -> float:
    return min(cpu_seconds(command, code, cache) for _ in range(REPEATS))


def first_result(code: Path, cache: str) -> float:
    """Seconds on the clock from starting a new installation's server to a small study's results."""
    settings = {"PYTHONPATH": code, "NUMBA_CACHE_DIR": cache}
    with tempfile.TemporaryDirectory() as data:
        token = processes.command(data, "adduser", "lead@example.org", "--token", **settings).stdout.strip()
        start = time.perf_counter()
        with processes.serve(data, **settings) as server:
            api = processes.Api(server.url, token)
            study = api.post("studies/", SMALL.read_bytes())
            api.wait_for_run(api.post(f"studies/{study['id']}/runs/")["id"], ["done"])
            return time.perf_counter() - start


def column(code: Path, studies: list[Path], imports: float, scratch: str) -> list[str]:
    def empty() -> str:
        return tempfile.mkdtemp(dir=scratch)

    cpu_seconds(WARM_UP, code, full := empty())
    times = []
    for study in studies:
        command = (*ELICITREE, "analyse", study)
        times += [least(command, code, full), cpu_seconds(command, code, empty())]
    served = [f"{first_result(code, cache):.1f} s" for cache in (full, empty())]
    return [*(f"{seconds:.2f} s, {seconds / imports:.1f} × the imports" for seconds in times), *served]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, first := Path(scratch, "first")], check=True)
        subprocess.run(["git", "checkout", "--quiet", FIRST_RELEASE], cwd=first, check=True)
        (usual := Path(scratch, "bow-tie.json")).write_text(json.dumps(bow_tie(4, 8)))
        work = ["`analyse` of a small study", "`analyse` of 40 rated events", "A server's start and first result"]
        names = [f"{one}, {state}" for one in work for state in ("compiled before", "nothing compiled")]
        imports = least(IMPORTS, ROOT, scratch)
        columns = [column(code, [SMALL, usual], imports, scratch) for code in (ROOT, first)]
        print_table(["Work", "Now", "First release"], list(zip(names, *columns, strict=True)))


if __name__ == "__main__":
    main()
