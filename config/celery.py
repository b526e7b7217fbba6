import sys

from celery import Celery


def new_app() -> Celery:
    path = list(sys.path)
    celery = Celery("elicitree", set_as_current=False)
    # Celery puts the working folder first, where a user's own files would be imported in place of ours.
    sys.path[:] = path
    celery.config_from_object("django.conf:settings", namespace="CELERY")
    return celery


app = new_app()
app.autodiscover_tasks(["accounts", "elicitation", "reports", "studies"])
app.set_default()
