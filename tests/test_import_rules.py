from configparser import ConfigParser
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize(
    ("section", "option"),
    [
        ("importlinter", "root_packages"),
        ("importlinter:contract:core", "forbidden_modules"),
        ("importlinter:contract:plugins", "source_modules"),
    ],
)
def test_the_import_rules_cover_every_built_in_plugin(section, option):
    rules = ConfigParser()
    rules.read(CHECKOUT / ".importlinter")
    plugins = {file.parent.name for file in CHECKOUT.glob("plugins/*/__init__.py")}
    assert plugins - set(rules[section][option].split()) == set(), f"Add these to {option} in .importlinter"
