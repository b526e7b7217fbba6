from importlib import import_module

from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "studies"

    def import_models(self) -> None:
        super().import_models()
        import_module("studies.comparing.models")
