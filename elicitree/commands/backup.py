import signal
import sys
from argparse import Namespace
from pathlib import Path

from django.db import DatabaseError

from elicitree import application


def run(options: Namespace) -> int:
    application.set_up(migrate=False)
    # As for Ctrl-C, so that no partial file stays behind.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    from config.backups.archive import BackupError
    from config.backups.saving import save

    try:
        manifest = save(Path(options.file))
    except (BackupError, DatabaseError) as error:
        reason = str(error)
    except OSError as error:
        reason = f"it cannot be written: {error.strerror}."
    else:
        print(f"Saved {manifest.summary} to {options.file}. The secret key is not in it.")
        return 0
    print(f"{options.file}: {reason}\nNo backup was made.", file=sys.stderr)
    return 2
