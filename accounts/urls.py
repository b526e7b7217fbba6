from django.urls import path

from accounts.views import own, sign_on, signing_in, users

app_name = "accounts"
urlpatterns = [
    path("", own.account, name="account"),
    path("password/", own.change_password, name="change-password"),
    path("tokens/<int:token_id>/revoke/", own.revoke_token, name="revoke-token"),
    path("login/", signing_in.SignIn.as_view(), name="sign-in"),
    path("sso/", sign_on.start, name="sso"),
    path("sso/callback/", sign_on.callback, name="sso-callback"),
    path("logout/", signing_in.sign_out, name="sign-out"),
    path("password/forgotten/", signing_in.forgotten, name="forgotten"),
    path("password/<uidb64>/<token>/", signing_in.SetPassword.as_view(), name="set-password"),
    path("demo/<token>/", signing_in.enter_demo, name="demo"),
    path("users/", users.user_list, name="users"),
    path("users/<int:user_id>/", users.user_detail, name="user"),
    path("users/<int:user_id>/link/", users.new_link, name="new-link"),
    path("users/<int:user_id>/deactivate/", users.deactivate, name="deactivate"),
    path("users/<int:user_id>/reactivate/", users.reactivate, name="reactivate"),
    path("users/<int:user_id>/unlink/", users.unlink, name="unlink"),
]
