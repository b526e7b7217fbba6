import os
import signal
import sys
from argparse import Namespace
from pathlib import Path

from django.db import DatabaseError

from config.data_folder import SQLITE_FILE, named_folder
from elicitree import application


def run(options: Namespace) -> int:
    # Setting up would make a data folder, a key and an empty database.
    database = named_folder() / SQLITE_FILE
    with application.plain_errors():
        is_missing = not os.environ.get("DATABASE_URL") and not database.exists()
    if is_missing:
        reason = "there is no installation to save. Check ELICITREE_DATA and DATABASE_URL."
        print(f"{options.file}: {reason}\nNo backup was made, since {database} does not exist.", file=sys.stderr)
        return 2
    application.set_up(migrate=False)
    # As for Ctrl-C, so that no partial file stays behind.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    from config.backups.archive import BackupError
    from config.backups.databases import described
    from config.backups.saving import save

    try:
        manifest = save(Path(options.file))
    except (BackupError, DatabaseError) as error:
        reason = str(error)
    except OSError as error:
        reason = f"it cannot be written: {error.strerror}."
    else:
        print(f"Saved {manifest.summary} from {described()} to {options.file}. The secret key is not in it.")
        return 0
    print(f"{options.file}: {reason}\nNo backup was made of {described()}.", file=sys.stderr)
    return 2
