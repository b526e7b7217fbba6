from django.urls import path

from studies.views import spreadsheets

urlpatterns = [
    path("model/study.xlsx", spreadsheets.workbook, name="workbook"),
    path("model/import/", spreadsheets.import_table, name="import"),
    path("model/import/<slug:table>.xlsx", spreadsheets.table_template, name="table-template"),
]
