"""The commands that start the web server."""

import os
import sys
from argparse import Namespace

from django.conf import settings

from config.environment import data_folder
from elicitree import application, serving


def serve(options: Namespace) -> int:
    """Migrate the database and serve the installation."""
    listener = serving.listen(options.host, options.port)
    application.set_up(migrate=True)
    from accounts.models import User

    greeting = f"Elicitree is at {settings.PUBLIC_URL}/"
    if not User.objects.exists():
        greeting += "\nNobody can sign in yet. Add the first lead with: elicitree adduser EMAIL"
    serving.serve(listener, greeting)
    return 0


def demo(options: Namespace) -> int:
    """Serve the example studies from a data folder of their own."""
    # The demo must never reach the data of a real installation that this shell is set up for.
    for name in ("DATABASE_URL", "REDIS_URL", "ELICITREE_URL", "SECRET_KEY", "OIDC_ISSUER", "OIDC_ONLY"):
        os.environ.pop(name, None)
    with application.plain_errors():
        folder = data_folder() / "demo"
    os.environ |= {"ELICITREE_DATA": str(folder), "ELICITREE_DEMO": "1"}
    listener = serving.listen("127.0.0.1", *([8000, 0] if options.port is None else [options.port]))
    print(f"Preparing the examples in {folder}.", file=sys.stderr)
    application.set_up(migrate=True)
    from accounts.links import demo_link
    from elicitation.invitations import copy_link
    from studies import demo

    lead, seat = demo.prepare()
    lines = [
        "The Elicitree demo is running. Press Ctrl-C to stop it.",
        f"  Lead:    {demo_link(lead)}",
        f"  Expert:  {copy_link(seat, lead)}",
    ]
    serving.serve(listener, "\n".join(lines))
    return 0
