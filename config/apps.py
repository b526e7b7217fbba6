"""`config` is an app only so that every Django process has the Celery app before it queues a task."""

from django.apps import AppConfig


class Config(AppConfig):
    name = "config"

    def ready(self) -> None:
        import config.celery  # noqa: F401
