from django.urls import path

from studies.views import weights

_QUESTION = "panel/calibration/<int:question_id>/"
urlpatterns = [
    path("panel/comparisons/", weights.comparisons, name="comparisons"),
    path("panel/calibration/", weights.calibration_questions, name="calibration"),
    path(_QUESTION, weights.calibration_question, name="calibration-question"),
    path(f"{_QUESTION}remove/", weights.remove_calibration_question, name="remove-calibration-question"),
    path(f"{_QUESTION}E<int:number>/ask-again/", weights.ask_calibration_again, name="ask-calibration-again"),
]
