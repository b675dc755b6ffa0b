from tests.sources.conftest import connection, recorded, service

__all__ = ["connection", "recorded", "service"]
