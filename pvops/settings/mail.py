"""The mail server. Without one, messages are shown on the Messages page only."""

from email.utils import parseaddr
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

from pvops.settings import environment as env
from pvops.settings.base import BASE_URL

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
_server = env.url("PVOPS_SMTP_URL", *_PORTS, like="smtp+tls://user:password@host:587") or urlsplit("")

EMAIL_PORT = _server.port or _PORTS.get(_server.scheme, 25)
EMAIL_HOST = _server.hostname or ""
EMAIL_HOST_USER = unquote(_server.username or "")
EMAIL_HOST_PASSWORD = unquote(_server.password or "")
EMAIL_USE_TLS = _server.scheme == "smtp+tls"
EMAIL_USE_SSL = _server.scheme == "smtps"
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = env.text("PVOPS_MAIL_FROM", f"pvops <pvops@{urlsplit(BASE_URL).hostname}>")
if EMAIL_HOST and "@" not in parseaddr(DEFAULT_FROM_EMAIL)[1]:
    raise ImproperlyConfigured("PVOPS_MAIL_FROM must be an e-mail address.")
