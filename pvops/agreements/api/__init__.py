from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.agreements.api import agreements, statements

router = SimpleRouter()
router.register("agreements", agreements.AgreementViewSet)
router.register("agreement-versions", agreements.VersionViewSet, basename="agreement-version")
router.register("agreement-templates", agreements.TemplateViewSet, basename="agreement-template")
router.register("exclusions", statements.ExclusionViewSet)
router.register("statements", statements.StatementViewSet)
urlpatterns = [
    *router.urls,
    path("faults/<int:pk>/deadlines/", statements.DeadlinesView.as_view(), name="fault-deadlines"),
]
