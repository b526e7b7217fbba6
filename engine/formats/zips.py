"""What keeps a zip archive from costing more than the sizes that it declares."""

import zipfile
from typing import IO

from engine.study import limits
from engine.study.problems import refusal

MOST_ENTRIES = 10_000
_ENTRY = b"PK\x01\x02"


def refuse_many_entries(file: IO[bytes]) -> None:
    """Refuse an archive of too many files, before zipfile reads its whole directory at once."""
    count = 0
    while piece := file.read(2**20):
        if (count := count + piece.count(_ENTRY)) > MOST_ENTRIES:
            raise refusal("too-large", f"the archive is over the limit of {MOST_ENTRIES:,} files. Pack only the study.")


def is_packed_plainly(entry: zipfile.ZipInfo) -> bool:
    """Tell whether an entry can be unpacked in part. zipfile unpacks the other methods in one go."""
    return entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Archive(zipfile.ZipFile):
    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        """Unpack no more than the entry declares. ZipFile's own unpacks a gigabyte before it cuts that to size."""
        entry = self.getinfo(name) if isinstance(name, str) else name
        limits.spend(entry.file_size)
        with self.open(entry, pwd=pwd) as file:
            return file.read(entry.file_size + 1)
