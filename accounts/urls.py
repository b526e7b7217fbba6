from django.urls import path

from accounts import sign_on, views

app_name = "accounts"
urlpatterns = [
    path("", views.account, name="account"),
    path("password/", views.change_password, name="change-password"),
    path("tokens/<int:token_id>/revoke/", views.revoke_token, name="revoke-token"),
    path("login/", views.SignIn.as_view(), name="sign-in"),
    path("sso/", sign_on.start, name="sso"),
    path("sso/callback/", sign_on.callback, name="sso-callback"),
    path("logout/", views.sign_out, name="sign-out"),
    path("password/forgotten/", views.forgotten, name="forgotten"),
    path("password/<uidb64>/<token>/", views.SetPassword.as_view(), name="set-password"),
    path("demo/<token>/", views.enter_demo, name="demo"),
    path("users/", views.user_list, name="users"),
    path("users/<int:user_id>/", views.user_detail, name="user"),
    path("users/<int:user_id>/link/", views.new_link, name="new-link"),
    path("users/<int:user_id>/deactivate/", views.deactivate, name="deactivate"),
    path("users/<int:user_id>/reactivate/", views.reactivate, name="reactivate"),
    path("users/<int:user_id>/unlink/", views.unlink, name="unlink"),
]
