"""The lead's routes. Each module here has those of one area, under a study's address."""

from django.urls import include, path

from studies.urls import (
    audit,
    diagrams,
    method,
    model,
    panel,
    records,
    review,
    rounds,
    runs,
    scenarios,
    settings,
    spreadsheets,
    tracing,
    weights,
)
from studies.views import library, starting

app_name = "studies"

_AREAS = (
    *(audit, diagrams, method, model, panel, records, review),
    *(rounds, runs, scenarios, settings, spreadsheets, tracing, weights),
)
urlpatterns = [
    path("", library.study_list, name="list"),
    path("studies/new/", starting.new_study, name="new"),
    path("studies/new/<slug:name>/", starting.copy_example, name="copy-example"),
    path("studies/<uuid:study_id>/", include([route for area in _AREAS for route in area.urlpatterns])),
]
