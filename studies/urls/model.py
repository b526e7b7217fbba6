from django.urls import path

from studies.views import model

urlpatterns = [
    path("model/", model.model, name="model"),
    path("model/study.yaml", model.download_file, name="download"),
    path("model/replace/", model.replace_file, name="replace"),
]
