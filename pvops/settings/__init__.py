"""Django's settings, all taken from the environment. docs/running.md lists the variables."""

from pvops.settings.background import *  # noqa: F403
from pvops.settings.base import *  # noqa: F403
from pvops.settings.logs import *  # noqa: F403
from pvops.settings.mail import *  # noqa: F403
from pvops.settings.sources import *  # noqa: F403
from pvops.settings.web import *  # noqa: F403
