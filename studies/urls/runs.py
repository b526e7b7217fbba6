from django.urls import path

from studies.comparing import views as comparing
from studies.views import dashboard, runs

urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("analyse/", runs.analyse, name="analyse"),
    path("runs/", runs.run_list, name="runs"),
    path("runs/compare/", comparing.compare, name="compare"),
    path("runs/compare/discard/", comparing.discard, name="discard-comparison"),
    path("runs/<int:number>/", runs.run_detail, name="run"),
    path("runs/<int:number>/progress/", runs.progress, name="run-progress"),
    path("runs/<int:number>/cancel/", runs.cancel, name="cancel"),
    path("runs/<int:number>/study.json", runs.frozen_file, name="frozen-file"),
    path("runs/<int:number>/event/", runs.event_detail, name="event"),
]
