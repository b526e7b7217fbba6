"""When a serving process collects garbage and gives memory back."""

import ctypes
import gc
import platform
from collections.abc import Mapping

from django.core.signals import request_started

from engine.runtime import collect_rarely

LARGE_BYTES = 2**20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def tune() -> None:
    """Keep a web server from growing with each large upload, whose body it holds while a child reads it."""
    collect_rarely()
    request_started.connect(collect_before_upload)
    if platform.libc_ver()[0] == "glibc":
        # Left to adapt, glibc lets each thread keep as much as its largest upload needed.
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, LARGE_BYTES)
        mallopt(_M_TRIM_THRESHOLD, 4 * LARGE_BYTES)


def collect_before_upload(environ: Mapping[str, str], **_: object) -> None:
    """Free the bodies of ended requests, which are in cycles. The collector counts objects, and not their sizes."""
    length = environ.get("CONTENT_LENGTH", "")
    if length.isdecimal() and float(length) > LARGE_BYTES:
        gc.collect()
