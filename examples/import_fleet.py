"""Imports a made-up fleet and a month of hourly export through the REST API, twice. It needs only Python.

PVOPS=http://127.0.0.1:8000 TOKEN=... python examples/import_fleet.py

It prints a line of JSON for each import, and fails if the second round changes anything. Use a trial organisation.
"""

import argparse
import gzip
import json
import math
import os
import sys
import time
import uuid
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

FIRST_HOUR = datetime(2025, 6, 30, 22, tzinfo=UTC)
HOURS = 31 * 24


def metering_point_id(number: int) -> str:
    digits = f"7070575{number:010}"
    weighted = sum(int(digit) * (1 if place % 2 else 3) for place, digit in enumerate(reversed(digits)))
    return f"{digits}{-weighted % 10}"


def size_kw(number: int) -> float:
    return 4 + number % 23 / 2


def register(systems: int) -> Iterator[str]:
    yield "metering_point_id,name,postcode,latitude,longitude,kwp"
    for n in range(systems):
        place = f"{59 + n % 97 / 100:.2f},{10 + n % 89 / 100:.2f}" if n % 10 else ","  # A tenth need a location.
        yield f"{metering_point_id(n)},Made-up roof {n},{1400 + n % 50},{place},{size_kw(n)}"


def readings(systems: int) -> Iterator[str]:
    yield "metering_point_id,start,export_kwh"
    hours = [FIRST_HOUR + timedelta(hours=hour) for hour in range(HOURS)]
    sun = [(hour.isoformat(), max(0, math.cos((hour.hour - 11) / 5)) * (1 + hour.day % 5) / 8) for hour in hours]
    for n in range(systems):
        point = metering_point_id(n)
        yield from (f"{point},{start},{max(0, share * size_kw(n) - 0.4):.3f}" for start, share in sun)


def call(url: str, body: bytes | None = None, **headers: str) -> Any:
    request = Request(url, body, {"Authorization": f"Bearer {os.environ['TOKEN']}", **headers})
    while True:
        try:
            with urlopen(request) as response:
                return json.load(response)
        except HTTPError as refusal:
            if refusal.code != 429:
                sys.exit(f"{refusal.code}: {refusal.read().decode()}")
            time.sleep(int(refusal.headers["Retry-After"]))


def send(kind: str, lines: Iterable[str]) -> dict[str, Any]:
    """Sends a file, waits until it is stored, and returns the counts."""
    imports = f"{os.environ['PVOPS']}/api/v1/imports"
    body, began = gzip.compress("\n".join(lines).encode(), 1), time.monotonic()
    headers = {"Content-Type": "application/gzip", "Idempotency-Key": str(uuid.uuid4())}
    state = call(f"{imports}/{kind}/?timezone=Europe/Oslo", body, **headers)
    while state["status"] == "waiting":
        time.sleep(0.5)
        state = call(f"{imports}/{state['id']}/")
    if state["status"] != "stored":
        sys.exit(f"{state['error']} {call(f'''{imports}/{state['id']}/problems/?page_size=5''')['results']}")
    counts = {name: state[name] for name in ("kind", "added", "changed", "unchanged")}
    print(json.dumps({**counts, "seconds": round(time.monotonic() - began, 1)}), flush=True)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--systems", type=int, default=30_000)
    parser.add_argument("--metered", type=int, default=1_000, help="how many of them get readings")
    options = parser.parse_args()
    for _ in range(2):
        results = [send("register", register(options.systems)), send("readings", readings(options.metered))]
    if any(result["added"] or result["changed"] for result in results):
        sys.exit("The second round changed something.")


if __name__ == "__main__":
    main()
