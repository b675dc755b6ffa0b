from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.imports.api import bulk, uploads

router = SimpleRouter()
router.register("uploads", uploads.UploadViewSet, basename="upload")
router.register("imports", bulk.ImportViewSet, basename="import")
urlpatterns = [
    *router.urls,
    path("register/place/", bulk.PlaceView.as_view(), name="register-place"),
    path("register/export/", bulk.RegisterExportView.as_view(), name="register-export"),
    path("register/readings/export/", bulk.ReadingsExportView.as_view(), name="register-readings-export"),
    path("systems/<int:pk>/uploads/", uploads.SendFileView.as_view(), name="system-uploads"),
]
