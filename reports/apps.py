from django.apps import AppConfig

from elicitation.signals import experts_hidden


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from reports.exports import discard_those_with_experts, queue_signed_reports
        from studies.review.signing import run_signed

        experts_hidden.connect(discard_those_with_experts)
        run_signed.connect(queue_signed_reports)
