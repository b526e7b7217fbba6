from django.urls import path

from studies.views import lifecycle, settings

urlpatterns = [
    path("settings/", settings.about, name="settings"),
    path("settings/people/add/", settings.add_member, name="add-member"),
    path("settings/people/change/", settings.change_member, name="change-member"),
    path("settings/leave/", settings.leave, name="leave"),
    path("settings/copy/", lifecycle.copy, name="copy-study"),
    path("settings/archive/", lifecycle.archive, name="archive"),
    path("settings/unarchive/", lifecycle.unarchive, name="unarchive"),
    path("settings/delete/", lifecycle.delete, name="delete-study"),
]
