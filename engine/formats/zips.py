"""What is checked of any zip archive before it is opened."""

from typing import IO

from engine.study.problems import refusal

MOST_ENTRIES = 10_000
_ENTRY = b"PK\x01\x02"


def refuse_many_entries(file: IO[bytes]) -> None:
    """zipfile reads the whole directory at once, whatever number of entries the archive declares."""
    count = 0
    while piece := file.read(2**20):
        if (count := count + piece.count(_ENTRY)) > MOST_ENTRIES:
            raise refusal("too-large", f"the archive is over the limit of {MOST_ENTRIES:,} files. Pack only the study.")
