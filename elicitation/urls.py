from django.urls import include, path

from elicitation.views import answering, calibration, joining

_seat = [
    path("", answering.seat_home, name="seat"),
    path("consent/", joining.terms, name="consent"),
    path("profile/", answering.profile, name="profile"),
    path("calibration/", calibration.questions, name="calibration"),
    path("questions/", answering.questions, name="questions"),
    path("autosave/", answering.autosave, name="autosave"),
    path("review/", answering.review, name="review"),
    path("answers.json", joining.own_answers, name="own-answers"),
    path("erase/", joining.erase, name="erase"),
    path("leave/", joining.leave, name="leave"),
]
app_name = "elicitation"
urlpatterns = [
    path("join/<token>/", joining.join, name="join"),
    path("forms/", joining.my_forms, name="my-forms"),
    path("forms/links/", joining.fresh_links, name="fresh-links"),
    path("forms/<uuid:seat_id>/", include(_seat)),
]
