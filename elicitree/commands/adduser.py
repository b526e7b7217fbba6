import sys
from argparse import Namespace

from django.core.exceptions import ValidationError

from elicitree import application
from engine.study.problems import shown


def run(options: Namespace) -> int:
    application.set_up(migrate=True)
    from accounts.links import password_link
    from accounts.tokens import create_api_token
    from accounts.users import add_user

    try:
        user = add_user(options.email, by="adduser")
    except ValidationError:
        print(f"elicitree: {shown(options.email)} is not an email address.", file=sys.stderr)
        return 2
    if options.token:
        print(create_api_token(user, "Made by adduser"))
    else:
        print(f"{user.email} can set a password with this link, once, within three days:", file=sys.stderr)
        print(password_link(user))
    return 0
