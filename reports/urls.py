from django.urls import path

from reports import views

app_name = "reports"

urlpatterns = [
    path("", views.report, name="report"),
    path("files/<int:number>/", views.files, name="files"),
    path("files/<int:number>/<slug:kind>/", views.file, name="file"),
]
