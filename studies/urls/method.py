from django.urls import path

from studies.views import method

urlpatterns = [
    path("method/", method.method, name="method"),
]
