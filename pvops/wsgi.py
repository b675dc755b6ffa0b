"""The application, for a WSGI server other than the built-in one."""

import os

from django.core.wsgi import get_wsgi_application

from pvops import datadir
from pvops.web.startup import warm_up

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pvops.settings")
datadir.prepare()

application = get_wsgi_application()
warm_up()
