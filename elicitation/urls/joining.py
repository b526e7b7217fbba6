from django.urls import path

from elicitation.views import joining

urlpatterns = [
    path("join/<token>/", joining.join, name="join"),
    path("forms/", joining.my_forms, name="my-forms"),
    path("forms/links/", joining.fresh_links, name="fresh-links"),
    path("forms/<uuid:seat_id>/leave/", joining.leave, name="leave"),
]
