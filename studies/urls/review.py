from django.urls import path

from studies.review import views

urlpatterns = [
    path("report/comments/", views.comment_list, name="comments"),
    path("report/statements/", views.edit_statements, name="statements"),
    path("report/sign-off/<int:number>/", views.sign_off, name="sign-off"),
]
