from django.urls import include, path

API_APPS = (
    "overview",
    "jobs",
    "accounts",
    "assets",
    "readings",
    "imports",
    "sources",
    "tariffs",
    "monitoring",
    "maintenance",
    "agreements",
    "economics",
    "operations",
)
PAGE_APPS = ("web", *API_APPS)

api = [path("", include(f"pvops.{app}.api")) for app in API_APPS]

urlpatterns = [
    *(path("", include(f"pvops.{app}.urls")) for app in PAGE_APPS),
    path("api/v1/", include((api, "api"))),
]

handler400 = "pvops.web.errors.bad_request"
handler403 = "pvops.web.errors.forbidden"
handler404 = "pvops.web.errors.not_found"
handler500 = "pvops.web.errors.server_error"
