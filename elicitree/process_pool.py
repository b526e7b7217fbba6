"""A pool of processes that never outlive the command."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def in_processes(
    work: Callable[[_Item], _Result], items: Sequence[_Item], sizes: Sequence[int], processes: int
) -> Generator[_Result, None, None]:
    """Do the work on each item, and yield the results in the items' order. Closing this ends the processes at once."""
    with ProcessPoolExecutor(processes, initializer=_end_with_parent) as pool:
        try:
            # The largest first, so that no core is left alone with it at the end.
            largest_first = sorted(range(len(items)), key=sizes.__getitem__, reverse=True)
            pending = {index: pool.submit(work, items[index]) for index in largest_first}
            for index, item in enumerate(items):
                try:
                    result = pending.pop(index).result()
                except BrokenProcessPool:
                    # The system ends a process when memory runs out, and one item at a time needs less.
                    result = work(item)
                yield result
        finally:
            for process in multiprocessing.active_children():
                process.kill()


def _end_with_parent() -> None:
    """Leave Ctrl-C to the parent process, and exit when that has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
