from django.urls import path

from accounts import views

app_name = "accounts"
urlpatterns = [
    path("", views.account, name="account"),
    path("login/", views.sign_in, name="sign-in"),
    path("logout/", views.sign_out, name="sign-out"),
    path("password/<uidb64>/<token>/", views.set_password, name="set-password"),
    path("tokens/<int:token_id>/revoke/", views.revoke_token, name="revoke-token"),
    path("demo/<token>/", views.enter_demo, name="demo"),
]
