from django.urls import path

from studies.views import history, model, model_file

urlpatterns = [
    path("model/", model.model, name="model"),
    path("model/suggestions/", model.suggestions, name="suggestions"),
    path("model/study.yaml", model_file.download_file, name="download"),
    path("model/replace/", model_file.replace_file, name="replace"),
    path("model/history/", history.revision_list, name="history"),
    path("model/history/<int:number>/", history.revision_detail, name="revision"),
    path("model/history/<int:number>/undo/", history.undo, name="undo"),
    path("model/history/<int:number>/restore/", history.restore, name="restore"),
]
