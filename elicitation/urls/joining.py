from django.urls import path

from elicitation.views import joining

urlpatterns = [
    path("join/<token>/", joining.join, name="join"),
    path("forms/", joining.my_forms, name="my-forms"),
    path("forms/links/", joining.fresh_links, name="fresh-links"),
    path("forms/<uuid:seat_id>/leave/", joining.leave, name="leave"),
    path("forms/<uuid:seat_id>/consent/", joining.terms, name="consent"),
    path("forms/<uuid:seat_id>/answers.json", joining.own_answers, name="own-answers"),
    path("forms/<uuid:seat_id>/erase/", joining.erase, name="erase"),
]
