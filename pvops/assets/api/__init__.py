from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.assets.api import catalogue, grants, history, parts, warranties

router = SimpleRouter()
router.register("inverters", parts.InverterViewSet, "inverter")
router.register("arrays", parts.ArrayViewSet, "array")
router.register("modules", parts.ModuleViewSet, "module")
router.register("equipment", parts.EquipmentViewSet, "equipment")
router.register("warranties", warranties.WarrantyViewSet, "warranty")
router.register("grants", grants.GrantViewSet, "grant")
router.register("invitations", grants.InvitationViewSet, "invitation")
router.register("catalogue", catalogue.CatalogueViewSet, "catalogue")
urlpatterns = [*router.urls, path("systems/<int:pk>/history/", history.HistoryView.as_view(), name="system-history")]
