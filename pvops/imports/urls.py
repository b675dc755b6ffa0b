from django.urls import path

from pvops.imports.views import bulk, readings, uploads

app_name = "imports"
urlpatterns = [
    path("systems/<int:pk>/readings/", readings.readings, name="readings"),
    path("systems/<int:pk>/readings/uploads/", uploads.upload_list, name="uploads"),
    path("systems/<int:pk>/readings/uploads/<uuid:batch>/", uploads.batch, name="upload"),
    path("uploads/<int:pk>/review/", uploads.review, name="review_upload"),
    path("uploads/<int:pk>/again/", uploads.read_again, name="read_upload_again"),
    path("uploads/<int:pk>/discard/", uploads.discard, name="discard_upload"),
    path("uploads/<int:pk>/undo/", uploads.undo, name="undo_upload"),
    path("imports/", bulk.index, name="bulk_imports"),
    path("imports/place/", bulk.place, name="place"),
    path("imports/<int:pk>/", bulk.detail, name="bulk_import"),
    path("imports/<int:pk>/report/", bulk.report, name="bulk_report"),
]
