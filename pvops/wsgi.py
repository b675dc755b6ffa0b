"""The application, for a WSGI server other than the built-in one."""

import os

from django.core.wsgi import get_wsgi_application

from pvops import datadir

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pvops.settings")
datadir.prepare()

application = get_wsgi_application()
