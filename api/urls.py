from django.urls import path

from api import audit, comparisons, docs, errors, records, reports, results, rounds, runs, studies

app_name = "api"
urlpatterns = [
    path("studies/", studies.Studies.as_view(), name="studies"),
    path("studies/<uuid:study_id>/", studies.OneStudy.as_view(), name="study"),
    path("studies/<uuid:study_id>/file/", studies.File.as_view(), name="file"),
    path("studies/<uuid:study_id>/network.bif", studies.Network.as_view(), name="bif"),
    path("studies/<uuid:study_id>/records/", records.Records.as_view(), name="records"),
    path("studies/<uuid:study_id>/experts/", studies.Experts.as_view(), name="experts"),
    path("studies/<uuid:study_id>/invitations/", studies.Invitations.as_view(), name="invitations"),
    path("studies/<uuid:study_id>/runs/", runs.Runs.as_view(), name="runs"),
    path("runs/<uuid:run_id>/", runs.OneRun.as_view(), name="run"),
    *results.urlpatterns,
    *comparisons.urlpatterns,
    *reports.urlpatterns,
    *rounds.urlpatterns,
    *audit.urlpatterns,
    path("schema/", docs.Schema.as_view(), name="schema"),
    path("docs/", docs.browse, name="docs"),
    path("<path:rest>", errors.no_such_route, name="no-such-route"),
]
