import http.client
import sys
from contextlib import ExitStack, closing

import pytest

from tests.processes import PATIENCE_SECONDS, serve

LIMITED = """
import resource, sys
from elicitree.cli import main
resource.setrlimit(resource.RLIMIT_NOFILE, (256, {hard}))
sys.exit(main())
"""


@pytest.mark.parametrize("hard", [256, 1024])
def test_more_connections_than_a_process_starts_with_files_are_all_answered(data, token, hard):
    program = [sys.executable, "-P", "-c", LIMITED.format(hard=hard)]
    with serve(data, program=program) as server, ExitStack() as stack:
        address = server.url.removeprefix("http://")
        lines = [http.client.HTTPConnection(address, timeout=PATIENCE_SECONDS) for _ in range(300)]
        for line in lines:
            stack.enter_context(closing(line)).connect()
        for line in (lines[0], lines[-1]):
            line.request("GET", "/accounts/login/")
            reply = line.getresponse()
            assert (reply.status, b"Sign in" in reply.read()) == (200, True)
            # Where the limit could be raised, none has to make way.
            if hard == 256:
                for other in lines[:-1]:
                    other.close()
        assert "Too many open files" not in server.output
        assert ("takes 132 connections" in server.output) == (hard == 256)
