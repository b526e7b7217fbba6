"""Which of the server's threads answers a request."""

from typing import Any

from waitress.task import ThreadedTaskDispatcher


class Dispatcher(ThreadedTaskDispatcher):
    """Keeps threads for /healthz, which must answer when all the others wait for a database that hangs."""

    def __init__(self, threads: int) -> None:
        super().__init__()
        self.set_thread_count(threads)
        self._for_health = ThreadedTaskDispatcher()
        self._for_health.set_thread_count(4)

    def add_task(self, task: Any) -> None:
        # A request that could not be parsed has no path.
        if any(getattr(request, "path", "") == "/healthz" for request in task.requests[:1]):
            self._for_health.add_task(task)
        else:
            super().add_task(task)
