from django.urls import URLPattern, URLResolver, include, path

from studies.views import dashboard, library, model, panel, runs, seats, settings

app_name = "studies"

_seat = [
    path("", seats.seat_detail, name="seat"),
    path("link/", seats.copy_link, name="copy-link"),
    path("mail/", seats.mail_link, name="mail-link"),
    path("revoke/", seats.revoke_links, name="revoke-links"),
    path("remove/", seats.remove, name="remove-seat"),
    path("restore/", seats.restore, name="restore-seat"),
]
_study: list[URLPattern | URLResolver] = [
    path("", dashboard.dashboard, name="dashboard"),
    path("analyse/", runs.analyse, name="analyse"),
    path("model/", model.model, name="model"),
    path("model/study.yaml", model.download_file, name="download"),
    path("model/replace/", model.replace_file, name="replace"),
    path("method/", settings.method, name="method"),
    path("settings/", settings.about, name="settings"),
    path("panel/", panel.panel, name="panel"),
    path("panel/mail/", panel.mail_all, name="mail-all"),
    path("panel/preview/", panel.preview, name="preview"),
    path("panel/comparisons/", panel.comparisons, name="comparisons"),
    path("panel/E<int:number>/", include(_seat)),
    path("runs/", runs.run_list, name="runs"),
    path("runs/<int:number>/", runs.run_detail, name="run"),
    path("runs/<int:number>/cancel/", runs.cancel, name="cancel"),
    path("runs/<int:number>/study.json", runs.frozen_file, name="frozen-file"),
    path("runs/<int:number>/event/", runs.event_detail, name="event"),
]
urlpatterns = [
    path("", library.study_list, name="list"),
    path("studies/new/", library.new_study, name="new"),
    path("studies/new/<slug:name>/", library.copy_example, name="copy-example"),
    path("studies/<uuid:study_id>/", include(_study)),
]
