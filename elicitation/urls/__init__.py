from elicitation.urls import answering, calibration, joining

app_name = "elicitation"
urlpatterns = [*joining.urlpatterns, *answering.urlpatterns, *calibration.urlpatterns]
