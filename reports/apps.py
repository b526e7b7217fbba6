from django.apps import AppConfig

from elicitation.signals import experts_hidden


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from reports.keeping import discard_those_with_experts

        experts_hidden.connect(discard_those_with_experts)
