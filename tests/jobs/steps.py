"""What a worker does, in the test's own process."""

from reports.exports import EXPORTS, make


def make_file(export_id):
    """Without the worker's child process, which would need settings of its own to find the test's database."""
    if export := EXPORTS.claim(export_id):
        with EXPORTS.attempting(export):
            make(export)
