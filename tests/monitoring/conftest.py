from tests.monitoring.fixtures import script, twin  # noqa: F401
