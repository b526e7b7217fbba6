"""`config` is an app for its models, and so that every process has the Celery app and clears SQLite's log."""

from django.apps import AppConfig


class Config(AppConfig):
    name = "config"

    def ready(self) -> None:
        import config.celery  # noqa: F401
        from config.sqlite_files import empty_log_on_commit
        from elicitation.signals import experts_hidden

        experts_hidden.connect(empty_log_on_commit)
