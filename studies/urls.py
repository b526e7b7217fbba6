"""The lead's routes, by the tab that they are under."""

from django.urls import URLPattern, URLResolver, include, path

from studies.comparing import views as comparing
from studies.records import views as records
from studies.review import views as review
from studies.tracing import views as tracing
from studies.views import (
    dashboard,
    diagrams,
    exporting,
    history,
    library,
    lifecycle,
    method,
    model,
    model_file,
    panel,
    privacy,
    releases,
    rounds,
    runs,
    scenarios,
    seats,
    settings,
    spreadsheets,
    starting,
    weights,
)

app_name = "studies"

_results = [
    path("", dashboard.dashboard, name="dashboard"),
    path("analyse/", runs.analyse, name="analyse"),
    path("runs/", runs.run_list, name="runs"),
    path("runs/compare/", comparing.compare, name="compare"),
    path("runs/compare/discard/", comparing.discard, name="discard-comparison"),
    path("runs/<int:number>/", runs.run_detail, name="run"),
    path("runs/<int:number>/progress/", runs.progress, name="run-progress"),
    path("runs/<int:number>/cancel/", runs.cancel, name="cancel"),
    path("runs/<int:number>/release/", releases.release, name="release"),
    path("runs/<int:number>/study.json", runs.frozen_file, name="frozen-file"),
    path("runs/<int:number>/event/", runs.event_detail, name="event"),
    path("runs/<int:number>/trace/", tracing.trace, name="trace"),
    path("diagram/", diagrams.diagram, name="diagram"),
    path("diagram/search/", diagrams.search, name="diagram-search"),
    path("diagram.svg", diagrams.diagram_file, name="diagram-file"),
]
_model = [
    path("model/", model.model, name="model"),
    path("model/suggestions/", model.suggestions, name="suggestions"),
    path("model/study.yaml", model_file.download_file, name="download"),
    path("model/replace/", model_file.replace_file, name="replace"),
    path("model/history/", history.revision_list, name="history"),
    path("model/history/<int:number>/", history.revision_detail, name="revision"),
    path("model/history/<int:number>/undo/", history.undo, name="undo"),
    path("model/history/<int:number>/restore/", history.restore, name="restore"),
    path("model/study.xlsx", spreadsheets.workbook, name="workbook"),
    path("model/import/", spreadsheets.import_table, name="import"),
    path("model/import/<slug:table>.xlsx", spreadsheets.table_template, name="table-template"),
    path("model/records/", records.records, name="records"),
    path("model/records/import/", records.import_records, name="import-records"),
    path("model/network.bif", exporting.bif, name="bif"),
    path("model/open-psa/", exporting.open_psa, name="open-psa"),
    path("model/open-psa.xml", exporting.open_psa, {"as_file": True}, name="open-psa-file"),
]
_method = [
    path("method/", method.method, name="method"),
    path("method/scale/", method.scale, name="scale"),
    path("method/profile-scores/", method.profile_scores, name="profile-scores"),
    path("method/timeline/", method.timeline, name="timeline"),
    path("method/monte-carlo/", method.monte_carlo, name="monte-carlo"),
    path("method/risk-matrix/", method.risk_matrix, name="risk-matrix"),
]
_seat = [
    path("", seats.seat_detail, name="seat"),
    path("link/", seats.copy_link, name="copy-link"),
    path("mail/", seats.mail_link, name="mail-link"),
    path("revoke/", seats.revoke_links, name="revoke-links"),
    path("remove/", seats.remove, name="remove-seat"),
    path("exclude/", seats.exclude, name="exclude-seat"),
    path("answers/", seats.enter_answers, name="enter-answers"),
    path("restore/", seats.restore, name="restore-seat"),
    path("erase/", privacy.erase, name="erase-seat"),
]
_QUESTION = "panel/calibration/<int:question_id>/"
_panel: list[URLPattern | URLResolver] = [
    path("panel/", panel.panel, name="panel"),
    path("panel/mail/", panel.mail_all, name="mail-all"),
    path("panel/preview/", panel.preview, name="preview"),
    path("panel/E<int:number>/", include(_seat)),
    path("panel/confidentiality/", privacy.confidentiality, name="confidentiality"),
    path("panel/rounds/", rounds.overview, name="rounds"),
    path("panel/rounds/open/", rounds.open_round, name="open-round"),
    path("panel/rounds/close/", rounds.close_round, name="close-round"),
    path("panel/rounds/remind/", rounds.remind, name="remind"),
    path("panel/comparisons/", weights.comparisons, name="comparisons"),
    path("panel/calibration/", weights.calibration_questions, name="calibration"),
    path(_QUESTION, weights.calibration_question, name="calibration-question"),
    path(f"{_QUESTION}remove/", weights.remove_calibration_question, name="remove-calibration-question"),
    path(f"{_QUESTION}E<int:number>/ask-again/", weights.ask_calibration_again, name="ask-calibration-again"),
]
_scenarios = [
    path("scenarios/", scenarios.scenarios, name="scenarios"),
    path("scenarios/edit/", scenarios.edit, name="edit-scenario"),
    path("scenarios/edit/suggestions/", scenarios.suggestions, name="scenario-suggestions"),
    path("scenarios/delete/", scenarios.delete, name="delete-scenario"),
]
_report = [
    path("report/comments/", review.comment_list, name="comments"),
    path("report/statements/", review.edit_statements, name="statements"),
    path("report/sign-off/<int:number>/", review.sign_off, name="sign-off"),
]
_settings = [
    path("settings/", settings.about, name="settings"),
    path("settings/people/add/", settings.add_member, name="add-member"),
    path("settings/people/change/", settings.change_member, name="change-member"),
    path("settings/leave/", settings.leave, name="leave"),
    path("settings/copy/", lifecycle.copy, name="copy-study"),
    path("settings/archive/", lifecycle.archive, name="archive"),
    path("settings/unarchive/", lifecycle.unarchive, name="unarchive"),
    path("settings/delete/", lifecycle.delete, name="delete-study"),
    path("settings/audit/", privacy.audit, name="audit"),
]
_study = [*_results, *_model, *_method, *_panel, *_scenarios, *_report, *_settings]
urlpatterns = [
    path("", library.study_list, name="list"),
    path("studies/new/", starting.new_study, name="new"),
    path("studies/new/<slug:name>/", starting.copy_example, name="copy-example"),
    path("studies/<uuid:study_id>/", include(_study)),
]
