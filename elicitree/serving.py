"""The web server of `serve` and `demo`: its port, its threads and its limits."""

import os
import socket
import sys
from typing import Any

import waitress
from django.conf import settings
from waitress.task import ThreadedTaskDispatcher
from waitress.utilities import RequestEntityTooLarge

from config.environment import data_folder, remember_address
from elicitree.application import exit_on_terminate, plain_errors
from engine.study.limits import FILE_BYTES

_EVERY_ADDRESS = ("0.0.0.0", "::")
# Browsers keep their connections open, and Waitress's default of 100 would shut out the rest of a large panel.
_CONNECTIONS = 900
# Beside connections, for the database, the worker's pipes, templates and uploads.
_OTHER_FILES = 124
_FILES_WANTED = 4096


def listen(host: str, *ports: int) -> socket.socket:
    """Take the first of these ports that is free. This comes before `set_up`, whose links need the address."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in ports:
        try:
            listener = socket.create_server((host, port), family=family, backlog=1024)
            break
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
    else:
        sys.exit(f"elicitree: cannot listen on {host}, port {ports[-1]}: {reason}. Choose another with --port.")
    if host in _EVERY_ADDRESS and not os.environ.get("ELICITREE_URL"):
        print("elicitree: other machines are refused until ELICITREE_URL gives the address they use.", file=sys.stderr)
    name = "127.0.0.1" if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
    with plain_errors():
        remember_address(data_folder(), f"http://{name}:{listener.getsockname()[1]}")
    return listener


def serve(listener: socket.socket, greeting: str) -> None:
    exit_on_terminate()
    files = _raise_open_file_limit()
    connections = min(_CONNECTIONS, max(files - _OTHER_FILES, files // 4))
    if connections < _CONNECTIONS:
        limit = f"this process may open {files} files, so it takes {connections} connections at once"
        print(f"elicitree: {limit}. Others wait their turn.", file=sys.stderr)
    from config.wsgi import application

    print(greeting)
    waitress.serve(
        application,
        sockets=[listener],
        _dispatcher=_Dispatcher(threads=8),
        connection_limit=connections,
        asyncore_use_poll=True,
        ident="Elicitree",
        # Above the study file's limit, so that most oversized files are refused on the page with their form.
        max_request_body_size=3 * FILE_BYTES,
        # A proxy's headers are read only when the settings say that one is in front.
        clear_untrusted_proxy_headers=not (settings.PROXIES or settings.PUBLIC_URL.startswith("https:")),
    )


def _raise_open_file_limit() -> int:
    """Raise the limit on open files as far as is wanted and allowed, and return it. macOS starts a process with 256."""
    if sys.platform == "win32":
        return 512  # the most sockets that select() watches there
    import resource

    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    soft, hard = (sys.maxsize if limit == resource.RLIM_INFINITY else limit for limit in limits)
    if soft < (wanted := min(hard, _FILES_WANTED)):
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, limits[1]))
    return max(soft, wanted)


class _TooLarge(RequestEntityTooLarge):
    """Our refusal of a large upload. Waitress's own is a line of plain text, with a limit that no user knows."""

    def __init__(self, path: str) -> None:
        self._path = path

    def to_response(self, ident: str | None = None) -> Any:
        from config.error_pages import too_large

        response = too_large(self._path)
        return f"{self.code} {self.reason}", list(response.items()), response.content


class _Dispatcher(ThreadedTaskDispatcher):
    """Keeps threads for /healthz, which must answer when all the others wait for a database that hangs."""

    def __init__(self, threads: int) -> None:
        super().__init__()
        self.set_thread_count(threads)
        self._for_health = ThreadedTaskDispatcher()
        self._for_health.set_thread_count(4)

    def add_task(self, task: Any) -> None:
        for request in task.requests[:1]:
            if isinstance(request.error, RequestEntityTooLarge):
                request.error = _TooLarge(request.path)
        # A request that could not be parsed has no path.
        if any(getattr(request, "path", "") == "/healthz" for request in task.requests[:1]):
            self._for_health.add_task(task)
        else:
            super().add_task(task)
