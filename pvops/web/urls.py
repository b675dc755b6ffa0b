from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.generic import RedirectView, TemplateView
from django.views.i18n import set_language
from drf_spectacular.views import SpectacularAPIView

app_name = "web"
urlpatterns = [
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/", TemplateView.as_view(template_name="web/api.html"), name="api"),
    path("language/", login_not_required(set_language), name="language"),
    path("favicon.ico", login_not_required(RedirectView.as_view(url="/static/pvops/icon.svg")), name="favicon"),
]
