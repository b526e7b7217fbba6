from django.urls import path

from studies.views import rounds

urlpatterns = [
    path("panel/rounds/", rounds.overview, name="rounds"),
    path("panel/rounds/open/", rounds.open_round, name="open-round"),
    path("panel/rounds/close/", rounds.close_round, name="close-round"),
    path("panel/rounds/remind/", rounds.remind, name="remind"),
]
