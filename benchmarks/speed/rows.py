"""Each row of the table: what is set up, what is measured, and how it is put."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pytest

from benchmarks.speed.memory import idle_megabytes
from benchmarks.speed.sites import Site
from tests.servers import PVOPS, PostgreSQL, Redis, Server

YEARS = 2  # of history, where a row does not say otherwise
NATIONAL = 10_000
LOGGERS = 2000


@dataclass(frozen=True, kw_only=True)
class Scale:
    compared: int  # systems that RdTools analyses too
    simulated: int  # distinct systems, of which larger fleets are clones
    nightly: tuple[int, int]
    aged: int  # systems with 1 and with 10 years, and alone in their cells
    imported: int  # system-years
    listed: int
    requests: int
    on_workers: int
    loggers: int
    demo_nights: int = 10


SCALES = {
    "tiny": Scale(
        compared=4,
        simulated=20,
        nightly=(20, 60),
        aged=10,
        imported=3,
        listed=200,
        requests=3,
        on_workers=60,
        loggers=20,
        demo_nights=2,
    ),
    "quick": Scale(
        compared=20,
        simulated=100,
        nightly=(100, 1000),
        aged=60,
        imported=40,
        listed=NATIONAL,
        requests=20,
        on_workers=300,
        loggers=200,
    ),
    "full": Scale(
        compared=100,
        simulated=100,
        nightly=(1000, NATIONAL),
        aged=300,
        imported=200,
        listed=NATIONAL,
        requests=100,
        on_workers=2000,
        loggers=LOGGERS,
        demo_nights=30,
    ),
}


class Row(NamedTuple):
    work: str
    product: str
    baseline: str
    ratio: str
    target: str


class Bench:
    def __init__(self, folder: Path, scale: Scale) -> None:
        self.folder, self.scale, self.empty = folder, scale, Site(folder / "empty")
        self.empty.run("fleet.start")
        self._built: dict[tuple[int, float, int], Site] = {}

    def fleet(self, systems: int, years: float = YEARS, per_cell: int = 20) -> Site:
        """A copy of an analysed fleet."""
        key = systems, years, per_cell
        if key not in self._built:
            self._built[key] = self.empty.copy()
            self._built[key].run("fleet.build", *key)
        return self._built[key].copy()

    @cached_property
    def baseline(self) -> float:
        return self.empty.run("history.baseline")

    def night(self, site: Site, processes: int) -> dict[str, float]:
        site.run("fleet.deliver")
        return site.run("night.run", processes)


def analysis(bench: Bench) -> Iterator[Row]:
    many = bench.scale.compared
    for systems, per_cell in (many, 20), (many // 2, 1):
        got = bench.empty.copy().run("history.compare", systems, 5, per_cell)
        yield Row(
            f"Full analysis, 5 hourly years, CPU per system ({systems} systems, {per_cell} to a cell)",
            _ms(got["product"]),
            f"{_ms(got['baseline'])} ModelChain + RdTools",
            f"{got['baseline'] / got['product']:.1f}× faster",
            "12×",
        )
        yield _degradation("of those, by a weather service", got)
    got = bench.empty.copy().run("history.compare", many, 5, 20, sensor=True)
    yield _degradation(f"of {many} systems with a light sensor", got)


def _degradation(which: str, got: dict[str, float]) -> Row:
    return Row(
        f"Degradation {which}: mean error from the simulated rate",
        f"{got['our_error']:.2f} points",
        f"{got['their_error']:.2f} points",
        f"median {got['median_apart']:.2f} apart, most {got['most_apart']:.2f}; {got['within']} within 0.1",
        "0.1 apart",
    )


def nightly(bench: Bench) -> Iterator[Row]:
    (few, many), nights = bench.scale.nightly, []
    for systems in few, many:
        site = bench.fleet(bench.scale.simulated)
        site.run("fleet.clone", systems)
        nights.append(bench.night(site, processes=2))
    small, large = nights
    yield _night(bench, f"one in ten of {many:,} faulty", large, "70×")
    yield Row(
        f"Nightly run, {many:,} systems on 2 processes",
        f"{large['seconds']:.1f} s",
        f"{small['seconds']:.1f} s at {few:,}",
        f"{large['seconds'] / small['seconds']:.1f}× the time",
        "12× for 10× the systems",
    )
    how = "measured" if many == NATIONAL else f"**extrapolated** from {many:,}"
    minutes = large["seconds"] * NATIONAL / many / 60
    yield Row(f"Nightly run, {NATIONAL:,} systems, {how}", f"{minutes:.1f} min", "", "", "about 1.5 min")
    yield Row(
        f"Worker memory at its peak, {many:,} systems",
        f"{large['megabytes']:.0f} MB",
        f"{small['megabytes']:.0f} MB at {few:,}",
        f"{large['megabytes'] / small['megabytes']:.2f}×",
        "flat, under 500 MB",
    )


def demo(bench: Bench) -> Iterator[Row]:
    nights = bench.scale.demo_nights
    yield _night(bench, f"the demo's fleet for {nights} nights", bench.empty.copy().run("demo.nights", nights), "40×")


def _night(bench: Bench, which: str, got: dict[str, float], target: str) -> Row:
    each, passed = got["cpu"] / got["systems"], 100 * got["extended"] / got["systems"]
    return Row(
        f"A night, CPU per system, {which} ({passed:.0f} % passed the screen)",
        _ms(each),
        f"{_ms(bench.baseline)} ModelChain + RdTools",
        f"{bench.baseline / each:.0f}× faster",
        target,
    )


def history(bench: Bench) -> Iterator[Row]:
    systems = bench.scale.aged
    long, short = (bench.night(bench.fleet(systems, years), processes=1) for years in (10, 1))
    yield Row(
        f"Nightly run, 10 years, CPU per system ({systems} systems, {long['extended']} passed the screen)",
        _ms(long["cpu"] / systems),
        f"{_ms(short['cpu'] / systems)} with 1 year",
        f"{long['cpu'] / short['cpu']:.2f}× the time",
        "1.5×",
    )


def alone(bench: Bench) -> Iterator[Row]:
    systems, shared = bench.scale.aged, bench.scale.simulated
    apart = bench.night(bench.fleet(systems, per_cell=1), processes=1)["cpu"] / systems
    together = bench.night(bench.fleet(shared), processes=1)["cpu"] / shared
    work = f"Nightly run, one system to a cell, CPU per system ({systems} systems)"
    yield Row(work, _ms(apart), f"{_ms(together)} with 20 to a cell", f"{apart / together:.2f}× the time", "")


def readings(bench: Bench) -> Iterator[Row]:
    got = bench.empty.copy().run("readings.compare", bench.scale.imported, 1)
    yield Row(
        f"{got['readings']:,} readings as CSV through REST, until stored",
        f"{got['product']:.2f} s",
        f"{got['baseline']:.2f} s `bulk_create`",
        f"{got['baseline'] / got['product']:.1f}× faster",
        "10×",
    )
    ours, theirs = got["product_bytes"], got["baseline_bytes"]
    ratio = f"{theirs / ours:.0f}× smaller"
    yield Row("Storage per reading, with indexes", f"{ours:.2f} bytes", f"{theirs:.0f} bytes as rows", ratio, "4 bytes")


def pushes(bench: Bench) -> Iterator[Row]:
    scale = bench.scale
    baseline = bench.empty.copy().run("history.compare", scale.compared // 2, 5, 20)["baseline"]
    got = bench.fleet(scale.compared // 2).run("pushes.day", 15)
    yield Row(
        "A push every 15 minutes for a day, with all the work that it starts, CPU per push",
        f"{_ms(got['cpu'])}, {got['statements']:.0f} statements, {got['jobs']:.2f} jobs",
        f"{_ms(baseline)} ModelChain + RdTools",
        f"{baseline / got['cpu']:.0f}× faster",
        "30×",
    )
    yield Row(
        "Written per push", f"{got['written'] / 1000:.0f} kB" if got["written"] else "not counted", "", "", "50 kB"
    )
    site = bench.fleet(min(scale.simulated, scale.loggers))
    site.run("fleet.clone", scale.loggers)
    got = {name: value * LOGGERS / scale.loggers for name, value in site.run("pushes.crowd", 5).items()}
    how = "measured" if scale.loggers == LOGGERS else f"**extrapolated** from {scale.loggers:,}"
    yield Row(
        f"{LOGGERS:,} loggers that push every five minutes, CPU, {how}",
        f"{got['wave']:.0f} s for a push from each, {got['round']:.0f} s for a round of analyses",
        "",
        f"{got['cores'] / 2:.0%} of two cores",
        "keeps up",
    )


def pages(bench: Bench) -> Iterator[Row]:
    scale = bench.scale
    site = bench.fleet(scale.simulated)
    small = site.run("pages.measure", scale.requests)
    site.run("fleet.clone", scale.listed, hours=False)
    for name, (seconds, queries) in site.run("pages.measure", scale.requests).items():
        yield Row(
            f"{name}, p95 at {scale.listed:,} systems",
            f"{_ms(seconds)}, {queries} queries",
            f"{_ms(small[name][0])}, {small[name][1]} queries at {scale.simulated}",
            f"{seconds / small[name][0]:.1f}× the time",
            "120 ms" if name == "System page" else "150 ms, 1.5× the time",
        )


def workers(bench: Bench) -> Iterator[Row]:
    systems = bench.scale.on_workers
    work = f"Two Celery workers on PostgreSQL and Redis, full analysis of {systems:,} systems"
    try:
        one, two = _on_servers(bench, systems)
    except pytest.skip.Exception as missing:
        yield Row(work, f"not run: {missing}", "", "", "1.6×")
    else:
        yield Row(work, f"{two:.1f} s", f"{one:.1f} s with one", f"{one / two:.2f}× faster", "1.6×")


def memory(bench: Bench) -> Iterator[Row]:
    once, resident = idle_megabytes(bench.folder / "idle")
    work = "Idle `pvops serve` after a start, counting shared pages once"
    yield Row(work, f"{once:.0f} MB", f"{resident:.0f} MB resident", "", "under 300 MB")


def _on_servers(bench: Bench, systems: int) -> list[float]:
    # Not in the benchmark's own folder, which the user that PostgreSQL runs as may be unable to enter.
    with tempfile.TemporaryDirectory() as folder, PostgreSQL(Path(folder)) as database, Redis(bench.folder) as redis:
        site = Site(bench.folder / "servers", {"DATABASE_URL": database.new_database(), "REDIS_URL": redis.url})
        site.run("fleet.start")
        site.run("fleet.build", 20, YEARS)
        site.run("fleet.clone", systems)

        def worker(number: int) -> Server:
            log = bench.folder / f"worker-{number}.log"
            return Server([*PVOPS, "worker", "--queue", "bulk"], log, env=site.environment)

        with worker(1):
            one = site.run("night.on_workers", 1)
            with worker(2):
                return [one, site.run("night.on_workers", 2)]


def _ms(seconds: float) -> str:
    return f"{seconds * 1000:,.0f} ms"


ROWS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    row.__name__: row for row in (analysis, nightly, demo, history, alone, readings, pushes, pages, workers, memory)
}
