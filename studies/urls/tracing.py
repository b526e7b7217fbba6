from django.urls import path

from studies.views import tracing

urlpatterns = [path("runs/<int:number>/trace/", tracing.trace, name="trace")]
