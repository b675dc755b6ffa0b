"""A stand-in for the outside services, over real HTTP on loopback."""

import json
import threading
from dataclasses import dataclass
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
import time_machine

from pvops.sdk.sources import Connection, Http

NOW = datetime(2025, 6, 20, 10, 30, tzinfo=UTC)


@dataclass
class Asked:
    path: str
    query: dict
    headers: dict


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        self.server.asked.append(asked := Asked(url.path, dict(parse_qsl(url.query)), dict(self.headers)))
        answer = self.server.answer(asked) if callable(self.server.answer) else self.server.answer
        status, body, *headers = answer if isinstance(answer, tuple) else (200, answer)
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def service():
    """Set its `answer` to a body, to (status, body, header...), or to a function of the request that gives either."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answer, server.url = [], (404, b""), f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def connection(service):
    return Connection(http=Http(private=True), url=service.url, now=datetime(2026, 12, 1, tzinfo=UTC))


@pytest.fixture
def recorded(shared):
    return lambda name: (shared / "samples/services" / name).read_bytes()


@pytest.fixture
def clock():
    with time_machine.travel(NOW) as traveller:
        yield traveller


def at(text):
    return int(datetime.fromisoformat(text).timestamp())


def open_meteo(asked):
    """The same sunshine and warmth every day."""
    stamps = range(at(f"{asked.query['start_date']}T00:00Z"), at(f"{asked.query['end_date']}T23:01Z"), 3600)
    light = [max(0, 600 - 80 * abs(stamp // 3600 % 24 - 12)) for stamp in stamps]
    return {
        "hourly_units": {"time": "unixtime", "shortwave_radiation": "W/m²", "temperature_2m": "°C"},
        "hourly": {"time": list(stamps), "shortwave_radiation": light, "temperature_2m": [15] * len(stamps)},
    }


def solaredge(asked):
    """250 Wh in each quarter of an hour."""
    first, end = at(asked.query["from"]), at(asked.query["to"])
    values = [{"timestamp": datetime.fromtimestamp(t, UTC).isoformat(), "value": 250} for t in range(first, end, 900)]
    return {"period": asked.query, "unit": "WH", "resolution": "QUARTER_HOUR", "values": values}
