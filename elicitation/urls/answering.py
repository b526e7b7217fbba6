from django.urls import path

from elicitation.views import answering

urlpatterns = [
    path("forms/<uuid:seat_id>/", answering.seat_home, name="seat"),
    path("forms/<uuid:seat_id>/profile/", answering.profile, name="profile"),
    path("forms/<uuid:seat_id>/questions/", answering.questions, name="questions"),
    path("forms/<uuid:seat_id>/autosave/", answering.autosave, name="autosave"),
    path("forms/<uuid:seat_id>/review/", answering.review, name="review"),
]
