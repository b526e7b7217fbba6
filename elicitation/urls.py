from django.urls import include, path

from elicitation import views

_seat = [
    path("", views.seat_home, name="seat"),
    path("consent/", views.terms, name="consent"),
    path("profile/", views.profile, name="profile"),
    path("calibration/", views.calibration_questions, name="calibration"),
    path("questions/", views.questions, name="questions"),
    path("autosave/", views.autosave, name="autosave"),
    path("review/", views.review, name="review"),
    path("answers.json", views.own_answers, name="own-answers"),
    path("erase/", views.erase, name="erase"),
    path("leave/", views.leave, name="leave"),
]
app_name = "elicitation"
urlpatterns = [
    path("join/<token>/", views.join, name="join"),
    path("forms/", views.my_forms, name="my-forms"),
    path("forms/links/", views.fresh_links, name="fresh-links"),
    path("forms/<uuid:seat_id>/", include(_seat)),
]
