from argparse import Namespace

from django.conf import settings

from elicitree import application, serving


def run(options: Namespace) -> int:
    listener = serving.listen(options.host, options.port)
    application.set_up(migrate=True)
    from accounts.models import User

    greeting = f"Elicitree is at {settings.PUBLIC_URL}/"
    if not User.objects.exists():
        greeting += "\nNobody can sign in yet. Add the first lead with: elicitree adduser EMAIL"
    serving.serve(listener, greeting)
    return 0
