import sys
from argparse import Namespace

from django.conf import settings
from django.core.exceptions import ValidationError

from elicitree import application
from engine.study.problems import shown


def run(options: Namespace) -> int:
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
