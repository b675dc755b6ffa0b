"""Pages, sign-in, static files and REST."""

ROOT_URLCONF = "pvops.urls"
STATIC_URL = "static/"
