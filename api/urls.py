"""Every route, under /api/v1/."""

from django.urls import path

from api import errors, jobs, panel, records, register, results, runs, schema, studies

_STUDY, _RUN = "studies/<uuid:study_id>/", "runs/<uuid:run_id>/"

app_name = "api"
urlpatterns = [
    path("studies/", studies.Studies.as_view(), name="studies"),
    path(_STUDY, studies.OneStudy.as_view(), name="study"),
    path(_STUDY + "file/", studies.File.as_view(), name="file"),
    path(_STUDY + "network.bif", studies.Network.as_view(), name="bif"),
    path(_STUDY + "records/", records.Records.as_view(), name="records"),
    path(_STUDY + "register/", register.Register.as_view(), name="register"),
    path(_STUDY + "register.csv", register.RegisterTable.as_view(), name="register-table"),
    path(_STUDY + "audit/", studies.Audit.as_view(), name="audit"),
    path(_STUDY + "experts/", panel.Experts.as_view(), name="experts"),
    path(_STUDY + "invitations/", panel.Invitations.as_view(), name="invitations"),
    path(_STUDY + "rounds/", panel.Rounds.as_view(), name="rounds"),
    path(_STUDY + "rounds/close/", panel.Closing.as_view(), name="close-round"),
    path(_STUDY + "runs/", runs.Runs.as_view(), name="runs"),
    path(_STUDY + "runs/<str:which>/results/", results.LatestResults.as_view(), name="latest-results"),
    path(_STUDY + "runs/<str:which>/tables/<str:name>.csv", results.LatestTable.as_view(), name="latest-table"),
    path(_RUN, runs.OneRun.as_view(), name="run"),
    path(_RUN + "release/", runs.Releasing.as_view(), name="release"),
    path(_RUN + "results/", results.Results.as_view(), name="results"),
    path(_RUN + "tables/<str:name>.csv", results.Table.as_view(), name="table"),
    path(_RUN + "comparison/", jobs.Comparison.as_view(), name="comparison"),
    path(_RUN + "report.pdf", jobs.pdf, name="pdf"),
    path(_RUN + "report.docx", jobs.docx, name="docx"),
    path(_RUN + "report.xlsx", jobs.xlsx, name="xlsx"),
    path(_RUN + "bundle.zip", jobs.bundle, name="bundle"),
    path("schema/", schema.Schema.as_view(), name="schema"),
    path("docs/", schema.browse, name="docs"),
    path("<path:rest>", errors.no_such_route, name="no-such-route"),
]
