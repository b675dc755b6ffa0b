"""For child processes: the product's settings, with this package as an app so that its tasks.py is loaded."""

from pvops.settings import *  # noqa: F403
from pvops.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.resilience"]
