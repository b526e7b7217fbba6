import gc
import weakref

import pytest

from config.memory import LARGE_BYTES, collect_before_upload


class Request:
    def __init__(self):
        self.cycle = self


@pytest.mark.parametrize(
    ("length", "is_freed"),
    [(str(LARGE_BYTES + 1), True), ("9" * 5000, True), ("200", False), ("", False), ("²", False), ("-1", False)],
    ids=["large", "endless", "small", "none", "no digit", "negative"],
)
def test_only_a_large_upload_waits_for_ended_requests_to_be_freed(length, is_freed):
    gc.disable()
    try:
        ended = weakref.ref(Request())
        collect_before_upload({"CONTENT_LENGTH": length})
        assert (ended() is None) == is_freed
    finally:
        gc.enable()
