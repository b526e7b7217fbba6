from django.urls import path

from studies.views import weights

urlpatterns = [
    path("panel/comparisons/", weights.comparisons, name="comparisons"),
]
