from django.apps import AppConfig

from elicitation.signals import experts_hidden


class StudiesConfig(AppConfig):
    name = "studies"

    def ready(self) -> None:
        from studies.tracking import forget_erased

        experts_hidden.connect(forget_erased)
