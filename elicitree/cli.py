"""The command line's options. Each command names the function in `commands` that runs it."""

import argparse
import io
import os
import pkgutil
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from engine.formats.mission_time import mission_hours
from engine.version import VERSION

# The engine's own list, SKIPPABLE, would load the engine for every command.
_PARTS = ("inner-gates", "cut-sets", "importance", "variations", "monte-carlo")


def _parts(typed: str) -> list[str]:
    parts = [part.strip() for part in typed.split(",") if part.strip()]
    if unknown := [part for part in parts if part not in _PARTS]:
        raise argparse.ArgumentTypeError(f"{unknown[0]} is not one of {', '.join(_PARTS)}")
    return parts


def _port(typed: str) -> int:
    if not typed.isdecimal() or int(typed) > 65535:
        raise argparse.ArgumentTypeError(f"{typed} is not a port from 0 to 65535")
    return int(typed)


def _mission_hours(typed: str) -> float:
    try:
        return mission_hours(typed)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _sha256(typed: str) -> str:
    # A hash that is copied from a report may be broken over two lines.
    digits = "".join(typed.split()).lower()
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise argparse.ArgumentTypeError(f"{typed!r} is not a whole SHA-256, which has 64 of the signs 0-9 and a-f")
    return digits


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="elicitree", description="Risk studies from expert judgement.")
    parser.add_argument("--version", action="version", version=f"elicitree {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, run: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(run=run)
        return added

    demo = command("demo", "web:demo", "serve the example studies, with a link for the lead and one for an expert")
    demo.add_argument("--port", type=_port, help="default: 8000, or any free port if that is taken")

    serve = command("serve", "web:serve", "migrate the database and serve; without REDIS_URL, also run the worker")
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=_port, default=8000, help="default: %(default)s")

    worker = command("worker", "worker:run", "run analyses, make reports and send mail from the Redis queue")
    worker.add_argument("--alive-file", type=Path, metavar="FILE", help="touch it after each sweep while all is well")

    adduser = command(
        "adduser",
        "administration:adduser",
        "add a user who may create studies, and print a link to set a password or sign in",
    )
    adduser.add_argument("email")
    adduser.add_argument("--token", action="store_true", help="print only a new API token")
    adduser.add_argument("--admin", action="store_true", help="also make the user an administrator")

    backup = command(
        "backup", "administration:backup", "write the whole installation to one file, also while it serves"
    )
    backup.add_argument("file", metavar="FILE")

    restore = command(
        "restore", "administration:restore", "load a backup into this installation, on SQLite or PostgreSQL"
    )
    restore.add_argument("file", metavar="FILE")
    restore.add_argument("--replace", action="store_true", help="delete all that the installation holds first")

    analyse = command("analyse", "analyse:run", "analyse study files, without a database")
    analyse.add_argument("files", nargs="+", metavar="FILE", help="a study file, or a folder of Open-PSA files")
    analyse.add_argument("--together", action="store_true", help="read all files as one Open-PSA model")
    analyse.add_argument("--json", action="store_true", help="print one line of JSON a file")
    analyse.add_argument("--skip", type=_parts, default=[], action="extend", help=f"any of {','.join(_PARTS)}")
    analyse.add_argument(
        "--report",
        dest="reports",
        type=Path,
        default=[],
        action="append",
        metavar="OUT",
        help="also write one study's report as .pdf or .docx, or its tables as .xlsx. Can be repeated",
    )

    convert = command("convert", "convert:run", "write a study file in another format, without a database")
    convert.add_argument("sources", nargs="+", metavar="IN", help="a study file, or the files of one Open-PSA model")
    convert.add_argument("target", metavar="OUT", help="its extension chooses the format, such as .xlsx or .xml")

    for reader in (analyse, convert):
        reader.add_argument(
            "--mission-time",
            dest="mission_hours",
            type=_mission_hours,
            metavar="TIME",
            help="of an Open-PSA model, such as 24, 72h or '1 year'. Default: 8760 hours, with a warning",
        )

    verify = command("verify", "verify:run", "check a run's bundle and recompute its results, without a database")
    verify.add_argument("bundle", metavar="BUNDLE", help="the zip archive, or the folder that it was unpacked to")
    verify.add_argument(
        "--expect",
        type=_sha256,
        default=[],
        action="append",
        metavar="HASH",
        help="a SHA-256 from the report: a sign-off's, which is unconfirmed without it, or a file's. Can be repeated",
    )
    verify.epilog = "Exits with 0 if the figures hold, 1 if the bundle was altered or lacks an expected hash, "
    verify.epilog += "2 if it is no bundle, "
    verify.epilog += "and 3 if it is intact but this version computes otherwise."
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        status: int = pkgutil.resolve_name(f"elicitree.commands.{options.run}")(options)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
