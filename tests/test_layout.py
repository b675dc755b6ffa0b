"""Every app has the same modules in the same places, so that a path can be guessed."""

import re
from pathlib import Path

import pytest

from pvops.urls import API_APPS

PACKAGE = Path(__file__).resolve().parents[1] / "pvops"
USUAL = {"models", "services", "forms", "views", "urls", "api", "tasks"}
OPTIONAL = {"domain", "access", "events", "history", "panels"}
DJANGOS = {"__init__", "apps", "management", "migrations", "templatetags"}


def modules_of(app: str) -> set[str]:
    return {file.relative_to(PACKAGE / app).parts[0].removesuffix(".py") for file in (PACKAGE / app).rglob("*.py")}


def imported_by_migrations(app: str) -> set[str]:
    """These cannot move, since a released migration never changes."""
    source = "".join(file.read_text() for file in PACKAGE.glob("*/migrations/0001_initial.py"))
    return set(re.findall(rf"^import pvops\.{app}\.(\w+)", source, re.MULTILINE))


@pytest.mark.parametrize("app", API_APPS)
def test_an_app_has_only_the_modules_that_the_convention_names(app):
    strays = modules_of(app) - USUAL - OPTIONAL - DJANGOS - imported_by_migrations(app)
    assert strays == set(), "CONTRIBUTING.md says where each kind of code goes."


@pytest.mark.parametrize("app", API_APPS)
def test_no_feature_has_a_layout_of_its_own(app):
    nested = [file for file in (PACKAGE / app).glob("*/**/*.py") if file.stem in USUAL]
    assert nested == [], "Name the layer first and the subject second, as in views/feeds.py."


def test_every_installed_app_is_held_to_the_convention(settings):
    installed = {name.removeprefix("pvops.") for name in settings.INSTALLED_APPS if name.startswith("pvops.")}
    # These hold only static files, what all apps share, and migrations.
    assert installed - set(API_APPS) == {"charts", "web", "metering"}
