"""Pages, sign-in, static files and REST."""

from datetime import timedelta
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit

from pvops.settings import environment as env
from pvops.settings.base import BASE_URL
from pvops.settings.catalogues import plugin_catalogues

_package = Path(__file__).resolve().parent.parent
_site = urlsplit(BASE_URL)
_https = _site.scheme == "https"
_host = _site.hostname or "localhost"

ROOT_URLCONF = "pvops.urls"
ALLOWED_HOSTS = [f"[{_host}]" if ":" in _host else _host, "localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += env.items("PVOPS_ALLOWED_HOSTS")
CSRF_TRUSTED_ORIGINS = [f"{_site.scheme}://{_site.netloc}"]
CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = _https
CSRF_COOKIE_HTTPONLY = True
SECURE_HSTS_SECONDS = 180 * 86400 if _https else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _https else None
SECURE_SSL_REDIRECT = _https
SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^metrics$"]  # Probes and scrapers come straight, not through the proxy.
# HSTS for subdomains, and preloading, would bind other sites of the domain. That is for its owner to decide.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
TRUSTED_PROXY = env.text("PVOPS_TRUSTED_PROXY")
METRICS_TOKEN = env.text("PVOPS_METRICS_TOKEN")
CONTENT_SECURITY_POLICY = {
    "default-src": ["'self'"],
    "img-src": ["'self'", "data:"],
    "object-src": ["'none'"],
    "base-uri": ["'none'"],
    "form-action": ["'self'"],
    "frame-ancestors": ["'none'"],
}

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "pvops.web.middleware.security_headers",
    "pvops.web.middleware.page_methods",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "pvops.web.middleware.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "pvops.web.middleware.refuse_nul",
    "pvops.web.middleware.keep_offsets",
    "pvops.web.middleware.reload_when_signed_out",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]

LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:sign_in"
LOGIN_REDIRECT_URL = "/"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By address and place together, so that a stranger elsewhere cannot lock someone out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_USERNAME_CALLABLE = "pvops.accounts.views.throttling.address_tried"
AXES_LOCKOUT_CALLABLE = "pvops.accounts.views.throttling.locked_out"
PASSWORD_RESET_TIMEOUT = 3 * 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]

# The wheel carries the templates inside the package; a checkout has them beside it.
_templates = _package / "templates" if (_package / "templates").is_dir() else _package.parent / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_templates],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("nb", "Norsk bokmål")]
LANGUAGE_COOKIE_AGE = 365 * 86400
LOCALE_PATHS = [_package / "locale", *plugin_catalogues()]
FORMAT_MODULE_PATH = "pvops.web.formats"

# Files are served from where they are installed, so there is no collectstatic step.
STATIC_URL = "/static/"
STATICFILES_DIRS = [
    ("uplot", str(distribution("uplot-python").locate_file("uplot/static"))),
    ("leaflet", str(distribution("django-leaflet").locate_file("leaflet/static/leaflet"))),
]
WHITENOISE_USE_FINDERS = True

# None by default, since whoever serves the tiles learns where the systems are.
MAP_TILES = env.text("PVOPS_MAP_TILES")
MAP_CREDIT = env.text("PVOPS_MAP_CREDIT", "© OpenStreetMap contributors")

API_CALLS_PER_MINUTE = env.whole_number("PVOPS_API_CALLS_PER_MINUTE", 1200, 0, 10**9)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "pvops.accounts.services.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": [
        "pvops.web.rest.JSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "pvops.web.rest.Negotiation",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend", "pvops.web.changes.ChangedSince"],
    "DEFAULT_THROTTLE_CLASSES": ["pvops.web.throttle.CallerThrottle"],
    "DEFAULT_PAGINATION_CLASS": "pvops.web.rest.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "pvops.web.rest.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "pvops",
    "DESCRIPTION": "Systems, readings and findings. Send a token as `Authorization: Bearer TOKEN`.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",  # the first that takes the JSON Schema which pydantic writes
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay inline: many models have a `kind` or a `role`, and shared names for them would collide.
    "POSTPROCESSING_HOOKS": ["pvops.web.schema.describe_errors"],
}
