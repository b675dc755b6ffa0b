from django.utils.http import url_has_allowed_host_and_scheme


def local_path(given: str | None) -> str:
    """Where to go next, as a request gave it. Empty unless it is a path on this site."""
    path = given or ""
    return path if path.startswith("/") and path.isprintable() and url_has_allowed_host_and_scheme(path, None) else ""
