from django.urls import path

from studies.views import diagrams

urlpatterns = [
    path("diagram/", diagrams.diagram, name="diagram"),
    path("diagram/search/", diagrams.search, name="diagram-search"),
    path("diagram.svg", diagrams.diagram_file, name="diagram-file"),
]
