from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView

from api import audit, errors, records, rounds, runs, studies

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
    path("runs/<uuid:run_id>/results/", runs.Results.as_view(), name="results"),
    path("runs/<uuid:run_id>/tables/<str:name>.csv", runs.Table.as_view(), name="table"),
    *rounds.urlpatterns,
    *audit.urlpatterns,
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("<path:rest>", errors.no_such_route, name="no-such-route"),
]
