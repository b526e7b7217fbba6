"""What keeps a zip archive from costing more than the sizes that it declares."""

import zipfile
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


def is_packed_plainly(entry: zipfile.ZipInfo) -> bool:
    """zipfile unpacks the other methods in one go, however little is asked for."""
    return entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Archive(zipfile.ZipFile):
    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        """ZipFile's own unpacks a gigabyte or more before it cuts an entry to the size that is declared."""
        entry = self.getinfo(name) if isinstance(name, str) else name
        with self.open(entry, pwd=pwd) as file:
            return file.read(entry.file_size + 1)
