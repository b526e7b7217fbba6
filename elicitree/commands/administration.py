"""The commands with which an operator looks after an installation."""

import os
import signal
import sys
from argparse import Namespace
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import DatabaseError

from config.environment import SQLITE_FILE, named_folder
from elicitree import application
from elicitree.commands import note_printer
from engine.study.problems import shown


def adduser(options: Namespace) -> int:
    """Add a user, and print a link to set a password or sign in, or else an API token."""
    application.set_up(migrate=True)
    from accounts.administration import appoint, copy_password_link, give_api_token
    from accounts.links import sign_in_link
    from accounts.users import add_user

    try:
        user = add_user(options.email, by="adduser")
    except ValidationError:
        print(f"elicitree: {shown(options.email)} is not an email address.", file=sys.stderr)
        return 2
    if options.admin:
        appoint(user, by="adduser")
    if not user.is_active:
        print(f"elicitree: {user.email} is deactivated, and shut out until that is undone.", file=sys.stderr)
    if options.token:
        if user.have_tokens_lapsed:
            print(f"elicitree: this token works only once {user.email} has signed in again.", file=sys.stderr)
        print(give_api_token(user, by="adduser"))
    elif not user.may_use_password:
        print(f"{user.email} needs no password, and signs in with {settings.OIDC_NAME} here:", file=sys.stderr)
        print(sign_in_link())
    else:
        print(f"{user.email} can set a password with this link, once, within three days:", file=sys.stderr)
        print(copy_password_link(user, by="adduser"))
    return 0


def backup(options: Namespace) -> int:
    """Write the whole installation to one file."""
    # Setting up would make a data folder, a key and an empty database.
    database = named_folder() / SQLITE_FILE
    with application.plain_errors():
        is_missing = not os.environ.get("DATABASE_URL") and not database.exists()
    if is_missing:
        reason = "there is no installation to save. Check ELICITREE_DATA and DATABASE_URL."
        print(f"{options.file}: {reason}\nNo backup was made, since {database} does not exist.", file=sys.stderr)
        return 2
    _set_up_for_files()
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


def restore(options: Namespace) -> int:
    """Load a backup into this installation."""
    _set_up_for_files()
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


def _set_up_for_files() -> None:
    """Bring up Django without migrating, and take SIGTERM as Ctrl-C, so that no partial file stays behind."""
    application.set_up(migrate=False)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
