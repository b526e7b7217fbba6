from django.urls import path

from studies.views import privacy

urlpatterns = [
    path("settings/audit/", privacy.audit, name="audit"),
    path("panel/confidentiality/", privacy.confidentiality, name="confidentiality"),
    path("panel/E<int:number>/erase/", privacy.erase, name="erase-seat"),
]
