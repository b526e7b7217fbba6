from django.urls import include, path

from config import unsent, views

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("unsent/<uuid:form_id>/", unsent.kept_form, name="unsent"),
    path("accounts/", include("accounts.urls")),
    path("api/v1/", include("api.urls")),
    path("", include("elicitation.urls")),
    path("", include("studies.urls")),
    path("studies/<uuid:study_id>/report/", include("reports.urls")),
]

handler400 = views.bad_request
handler403 = views.forbidden
handler404 = views.not_found
handler500 = views.server_error
