from django.urls import path

from elicitation import views

app_name = "elicitation"
urlpatterns = [
    path("join/<token>/", views.join, name="join"),
    path("forms/", views.my_forms, name="my-forms"),
    path("forms/links/", views.fresh_links, name="fresh-links"),
    path("forms/<uuid:seat_id>/", views.seat_home, name="seat"),
    path("forms/<uuid:seat_id>/profile/", views.profile, name="profile"),
    path("forms/<uuid:seat_id>/questions/", views.questions, name="questions"),
    path("forms/<uuid:seat_id>/autosave/", views.autosave, name="autosave"),
    path("forms/<uuid:seat_id>/review/", views.review, name="review"),
    path("forms/<uuid:seat_id>/leave/", views.leave, name="leave"),
]
