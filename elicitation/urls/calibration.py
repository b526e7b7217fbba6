from django.urls import path

from elicitation.views import calibration

urlpatterns = [
    path("forms/<uuid:seat_id>/calibration/", calibration.questions, name="calibration"),
]
