import signal
import sys
from argparse import Namespace
from pathlib import Path

from django.db import DatabaseError

from elicitree import application
from elicitree.problems import note_printer


def run(options: Namespace) -> int:
    application.set_up(migrate=False)
    # As for Ctrl-C, so that no partial file stays behind.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    from config.backups.archive import BackupError
    from config.backups.databases import described
    from config.backups.restoring import restore

    try:
        manifest = restore(
            Path(options.file),
            replace=options.replace,
            migrate=lambda: application.set_up(migrate=True),
            tell=note_printer(options.file),
        )
    except (BackupError, DatabaseError) as error:
        reason = str(error)
    except OSError as error:
        reason = f"it cannot be read or unpacked: {error.strerror}."
    else:
        print(f"Restored {manifest.summary} into {described()}. Everybody signs in again.")
        return 0
    print(f"{options.file}: {reason}\nNothing was restored into {described()}.", file=sys.stderr)
    return 2
