from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.accounts.api import invitations, messages, people

router = SimpleRouter()
router.register("organisations", people.OrganisationViewSet)
router.register("members", people.MemberViewSet, basename="member")
router.register("member-invitations", invitations.MemberInvitationViewSet, basename="member-invitation")
router.register("messages", messages.MessageViewSet, basename="message")
router.register("tokens", people.TokenViewSet, basename="token")
urlpatterns = [path("me/", people.CallerView.as_view(), name="me"), *router.urls]
