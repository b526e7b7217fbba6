"""The lead's routes, by the tab that they are under."""

from django.urls import URLPattern, URLResolver, include, path

from studies.diagrams import views as diagrams
from studies.editor import completing_views, history_views
from studies.editor import views as model
from studies.imports import views
from studies.library import views as library
from studies.measures import views as measures
from studies.method import views as method
from studies.panel import round_views, seat_views, weight_views
from studies.panel import views as panel
from studies.records import views as records
from studies.register import views as register
from studies.review import views as review
from studies.runs import comparison_views, release_views
from studies.runs import views as runs
from studies.scenarios import views as scenarios
from studies.settings import views as settings

app_name = "studies"

_results = [
    path("", runs.dashboard, name="dashboard"),
    path("analyse/", runs.analyse, name="analyse"),
    path("runs/", runs.run_list, name="runs"),
    path("runs/compare/", comparison_views.compare, name="compare"),
    path("runs/compare/discard/", comparison_views.discard, name="discard-comparison"),
    path("runs/<int:number>/", runs.run_detail, name="run"),
    path("runs/<int:number>/progress/", runs.progress, name="run-progress"),
    path("runs/<int:number>/cancel/", runs.cancel, name="cancel"),
    path("runs/<int:number>/release/", release_views.release, name="release"),
    path("runs/<int:number>/study.json", runs.frozen_file, name="frozen-file"),
    path("runs/<int:number>/event/", runs.event_detail, name="event"),
    path("runs/<int:number>/trace/", runs.trace, name="trace"),
    path("diagram/", diagrams.diagram, name="diagram"),
    path("diagram/search/", diagrams.search, name="diagram-search"),
    path("diagram.svg", diagrams.diagram_file, name="diagram-file"),
]
_model = [
    path("model/", model.model, name="model"),
    path("model/suggestions/", model.suggestions, name="suggestions"),
    path("model/missing-outcomes/", completing_views.add_outcomes, name="add-outcomes"),
    path("model/matrix-unit/", completing_views.set_matrix_unit, name="matrix-unit"),
    path("model/study.yaml", views.download_file, name="download"),
    path("model/replace/", views.replace_file, name="replace"),
    path("model/history/", history_views.revision_list, name="history"),
    path("model/history/<int:number>/", history_views.revision_detail, name="revision"),
    path("model/history/<int:number>/undo/", history_views.undo, name="undo"),
    path("model/history/<int:number>/restore/", history_views.restore, name="restore"),
    path("model/study.xlsx", views.workbook, name="workbook"),
    path("model/import/", views.import_table, name="import"),
    path("model/import/<slug:table>.xlsx", views.table_template, name="table-template"),
    path("model/records/", records.records, name="records"),
    path("model/records/import/", records.import_records, name="import-records"),
    path("model/network.bif", views.bif, name="bif"),
    path("model/open-psa/", views.open_psa, name="open-psa"),
    path("model/open-psa.xml", views.open_psa, {"as_file": True}, name="open-psa-file"),
]
_method = [
    path("method/", method.method, name="method"),
    path("method/scale/", method.scale, name="scale"),
    path("method/profile-scores/", method.profile_scores, name="profile-scores"),
    path("method/loss-units/", method.loss_units, name="loss-units"),
    path("method/timeline/", method.timeline, name="timeline"),
    path("method/monte-carlo/", method.monte_carlo, name="monte-carlo"),
    path("method/risk-matrix/", method.risk_matrix, name="risk-matrix"),
]
_seat = [
    path("", seat_views.seat_detail, name="seat"),
    path("link/", seat_views.copy_link, name="copy-link"),
    path("mail/", seat_views.mail_link, name="mail-link"),
    path("revoke/", seat_views.revoke_links, name="revoke-links"),
    path("remove/", seat_views.remove, name="remove-seat"),
    path("exclude/", seat_views.exclude, name="exclude-seat"),
    path("answers/", seat_views.enter_answers, name="enter-answers"),
    path("restore/", seat_views.restore, name="restore-seat"),
    path("erase/", panel.erase, name="erase-seat"),
]
_QUESTION = "panel/calibration/<int:question_id>/"
_panel: list[URLPattern | URLResolver] = [
    path("panel/", panel.panel, name="panel"),
    path("panel/mail/", panel.mail_all, name="mail-all"),
    path("panel/preview/", panel.preview, name="preview"),
    path("panel/E<int:number>/", include(_seat)),
    path("panel/confidentiality/", panel.confidentiality, name="confidentiality"),
    path("panel/rounds/", round_views.overview, name="rounds"),
    path("panel/rounds/open/", round_views.open_round, name="open-round"),
    path("panel/rounds/close/", round_views.close_round, name="close-round"),
    path("panel/rounds/remind/", round_views.remind, name="remind"),
    path("panel/comparisons/", weight_views.comparisons, name="comparisons"),
    path("panel/calibration/", weight_views.calibration_questions, name="calibration"),
    path(_QUESTION, weight_views.calibration_question, name="calibration-question"),
    path(f"{_QUESTION}remove/", weight_views.remove_calibration_question, name="remove-calibration-question"),
    path(f"{_QUESTION}E<int:number>/ask-again/", weight_views.ask_calibration_again, name="ask-calibration-again"),
]
_scenarios = [
    path("scenarios/", scenarios.scenarios, name="scenarios"),
    path("scenarios/edit/", scenarios.edit, name="edit-scenario"),
    path("scenarios/edit/suggestions/", scenarios.suggestions, name="scenario-suggestions"),
    path("scenarios/delete/", scenarios.delete, name="delete-scenario"),
]
_measures = [
    path("measures/", measures.measures, name="measures"),
    path("measures/edit/", measures.edit, name="edit-measure"),
    path("measures/edit/suggestions/", measures.suggestions, name="measure-suggestions"),
    path("measures/delete/", measures.delete, name="delete-measure"),
    path("measures/appraisal/", measures.appraisal, name="appraisal"),
    path("measures/adopt/", measures.adopt, name="adopt-measure"),
]
_register = [
    path("measures/register/", register.register, name="register"),
    path("measures/register.csv", register.register_file, name="register-file"),
    path("measures/register/recommendation/", register.recommendation, name="recommendation"),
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
    path("settings/copy/", library.copy, name="copy-study"),
    path("settings/archive/", library.archive, name="archive"),
    path("settings/unarchive/", library.unarchive, name="unarchive"),
    path("settings/delete/", library.delete, name="delete-study"),
    path("settings/audit/", settings.audit, name="audit"),
]
_study = [*_results, *_model, *_method, *_panel, *_scenarios, *_measures, *_register, *_report, *_settings]
urlpatterns = [
    path("", library.study_list, name="list"),
    path("studies/new/", library.new_study, name="new"),
    path("studies/new/<slug:name>/", library.copy_example, name="copy-example"),
    path("studies/<uuid:study_id>/", include(_study)),
]
