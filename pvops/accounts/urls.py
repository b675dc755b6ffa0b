from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from pvops.accounts.views import invitations, organisations, passwords, tokens, users

app_name = "accounts"
urlpatterns = [
    path("setup/<slug:key>/", users.setup, name="setup"),
    path("sign-in/", users.SignIn.as_view(), name="sign_in"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign_out"),
    path("account/", users.profile, name="profile"),
    path("account/password/", users.change_password, name="password"),
    path("forgotten-password/", passwords.forgotten, name="forgotten"),
    path("new-password/<uidb64>/<token>/", passwords.Reset.as_view(), name="reset"),
    path("messages/", users.message_list, name="messages"),
    path("organisations/", organisations.index, name="organisations"),
    path("organisations/new/", organisations.create, name="organisation_create"),
    path("organisations/<int:pk>/", organisations.detail, name="organisation"),
    path("organisations/<int:pk>/edit/", organisations.edit, name="organisation_edit"),
    path("organisations/<int:pk>/invite/", invitations.invite, name="invite"),
    path("member-invitations/<int:pk>/cancel/", invitations.cancel, name="cancel_invitation"),
    path("join/<slug:secret>/", invitations.join, name="join"),
    path("members/<int:pk>/role/", organisations.change_role, name="member_role"),
    path("members/<int:pk>/remove/", organisations.remove_member, name="member_remove"),
    path("tokens/", tokens.index, name="tokens"),
    path("tokens/new/", tokens.create, name="token_create"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token_revoke"),
]
