from django.urls import path

from studies.views import settings

urlpatterns = [
    path("settings/", settings.about, name="settings"),
]
