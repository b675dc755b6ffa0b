"""What a web process does once, so that no request has to wait for it."""

import gc
from importlib import import_module

from django.conf import settings


def warm_up() -> None:
    import_module(settings.ROOT_URLCONF)
    # Otherwise every full collection walks through pandas, SciPy and the rest, and stalls a request for 200 ms.
    gc.freeze()
