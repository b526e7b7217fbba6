from django.urls import path

from studies.views import scenarios

urlpatterns = [
    path("scenarios/", scenarios.scenarios, name="scenarios"),
    path("scenarios/edit/", scenarios.edit, name="edit-scenario"),
    path("scenarios/edit/suggestions/", scenarios.suggestions, name="scenario-suggestions"),
    path("scenarios/delete/", scenarios.delete, name="delete-scenario"),
]
