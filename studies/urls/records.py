from django.urls import path

from studies.records import network_file, views
from studies.views import open_psa

urlpatterns = [
    path("model/records/", views.records, name="records"),
    path("model/records/import/", views.import_records, name="import-records"),
    path("model/network.bif", network_file.bif, name="bif"),
    path("model/open-psa/", open_psa.export, name="open-psa"),
    path("model/open-psa.xml", open_psa.export, {"as_file": True}, name="open-psa-file"),
]
