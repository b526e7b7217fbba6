from django.urls import path

from studies.views import method

urlpatterns = [
    path("method/", method.method, name="method"),
    path("method/scale/", method.scale, name="scale"),
    path("method/profile-scores/", method.profile_scores, name="profile-scores"),
    path("method/timeline/", method.timeline, name="timeline"),
    path("method/monte-carlo/", method.monte_carlo, name="monte-carlo"),
    path("method/risk-matrix/", method.risk_matrix, name="risk-matrix"),
]
