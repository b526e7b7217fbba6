from django.urls import path

from studies.records import network_file, views

urlpatterns = [
    path("model/records/", views.records, name="records"),
    path("model/records/import/", views.import_records, name="import-records"),
    path("model/network.bif", network_file.bif, name="bif"),
]
