"""`config` is an app so that every Django process has the Celery app, and leaves no erased name in SQLite's log."""

from django.apps import AppConfig


class Config(AppConfig):
    name = "config"

    def ready(self) -> None:
        import config.celery  # noqa: F401
        from config.sqlite_files import empty_log_on_commit
        from elicitation.signals import experts_hidden

        experts_hidden.connect(empty_log_on_commit)
