"""What records that are posted one at a time cost in time, runs and disk, on SQLite.

    python -m benchmarks.records [--records 300] [--apart] [STUDY.json]

They are posted as fast as the server answers. With --apart, each is analysed before the next, as in a slow trickle.
The study is an invented bow-tie of about 40 rated events, unless one is given. Its first ten events get the records.
"""

import argparse
import json
import sqlite3
import statistics
import tempfile
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import psutil

from benchmarks.measuring import print_table
from benchmarks.verdicts import bow_tie
from tests import processes
from tests.system.scenes import create, lead_api, start_run

_STEPS = 3
_TABLES = ("studies_revision", "studies_run")


def _record(study: dict[str, Any], number: int) -> dict[str, Any]:
    event, day = study["events"][number % 10]["id"], date(2000, 1, 1) + timedelta(days=number)
    counts = {"count": int(number % 7 == 0), "out_of": 10, "prior_weight": 100}
    return {"event": event, "id": f"r{number}", "date": day.isoformat(), **counts}


def _megabytes(data: Path) -> list[float]:
    """The size of the whole database, and of each of the tables."""
    with closing(sqlite3.connect(next(data.glob("*.sqlite3")))) as database:
        sizes = dict(database.execute("SELECT name, sum(pgsize) FROM dbstat GROUP BY name"))
        (whole,) = database.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").fetchone()
    return [size / 1e6 for size in (whole, *(sizes[table] for table in _TABLES))]


def measure(study: dict[str, Any], count: int, data: Path, *, apart: bool) -> list[list[object]]:
    rows: list[list[object]] = []
    with processes.serve(data, ELICITREE_LIMIT_API_CALLS=0, ELICITREE_LOG_LEVEL="warning") as server:
        api, web = lead_api(server, data), psutil.Process(server.process.pid)
        study_id = create(api, study)
        api.wait_for_run(start_run(api, study_id), ["done"])
        empty = _megabytes(data)
        for step in range(_STEPS):
            spent, last = [], count * (step + 1) // _STEPS
            for number in range(count * step // _STEPS, last):
                began = sum(web.cpu_times()[:2])
                revision = api.post(f"studies/{study_id}/records/", _record(study, number))["revision"]
                spent.append(sum(web.cpu_times()[:2]) - began)
                if apart or number == last - 1:
                    newest = api.wait_for_run(api.get(f"studies/{study_id}/runs/")["results"][0]["id"], ["done"])
            assert newest["revision"] == revision, "The last record is in no run."
            grown = (f"{now - before:.2f}" for now, before in zip(_megabytes(data), empty, strict=True))
            rows.append([last, f"{1000 * statistics.mean(spent):.0f}", newest["number"] - 1, *grown])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", nargs="?", type=Path)
    parser.add_argument("--records", type=int, default=300)
    parser.add_argument("--apart", action="store_true")
    given = parser.parse_args()
    if given.records < _STEPS:
        parser.error(f"give at least {_STEPS} records")
    study = json.loads(given.study.read_text()) if given.study else bow_tie(threats=7, causes=5)
    with tempfile.TemporaryDirectory() as data:
        rows = measure(study, given.records, Path(data), apart=given.apart)
    print_table(["Records", "Server's CPU ms a post", "Runs", "MB added", "In revisions", "In runs"], rows)


if __name__ == "__main__":
    main()
