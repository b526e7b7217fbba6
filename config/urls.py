from django.urls import include, path

from config import error_pages, health, unsent

urlpatterns = [
    path("healthz", health.healthz, name="health"),
    path("unsent/<uuid:form_id>/", unsent.kept_form, name="unsent"),
    path("accounts/", include("accounts.urls")),
    path("api/v1/", include("api.urls")),
    path("", include("elicitation.urls")),
    path("", include("studies.urls")),
    path("studies/<uuid:study_id>/report/", include("reports.urls")),
]

handler400 = error_pages.bad_request
handler403 = error_pages.forbidden
handler404 = error_pages.not_found
handler500 = error_pages.server_error
