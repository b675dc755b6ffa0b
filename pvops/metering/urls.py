from django.urls import path

from pvops.metering import views
from pvops.metering.bulk import views as bulk
from pvops.metering.loggers import views as loggers
from pvops.metering.sources import urls as sources
from pvops.metering.tariffs import views as tariffs
from pvops.metering.uploads import views as uploads

app_name = "metering"
urlpatterns = [
    *sources.urlpatterns,
    path("systems/<int:pk>/readings/", views.readings, name="readings"),
    path("systems/<int:pk>/readings/export/", views.export, name="export"),
    path("systems/<int:pk>/readings/uploads/", uploads.upload_list, name="uploads"),
    path("systems/<int:pk>/readings/uploads/<uuid:batch>/", uploads.batch, name="upload"),
    path("uploads/<int:pk>/review/", uploads.review, name="review_upload"),
    path("uploads/<int:pk>/again/", uploads.read_again, name="read_upload_again"),
    path("uploads/<int:pk>/discard/", uploads.discard, name="discard_upload"),
    path("uploads/<int:pk>/undo/", uploads.undo, name="undo_upload"),
    path("systems/<int:pk>/readings/logger/", loggers.connect, name="logger"),
    path("imports/", bulk.index, name="bulk_imports"),
    path("imports/place/", bulk.place, name="place"),
    path("imports/<int:pk>/", bulk.detail, name="bulk_import"),
    path("imports/<int:pk>/report/", bulk.report, name="bulk_report"),
    path("series/<int:pk>/delivery/", views.delivery, name="delivery"),
    path("systems/<int:pk>/tariffs/", tariffs.tariffs, name="tariffs"),
    path("systems/<int:pk>/tariffs/norway/", tariffs.take_norwegian, name="norwegian_tariffs"),
    path("tariffs/<int:pk>/", tariffs.edit, name="edit_tariff"),
    path("tariffs/<int:pk>/delete/", tariffs.delete, name="delete_tariff"),
]
