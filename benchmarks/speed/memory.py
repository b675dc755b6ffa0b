"""What a running installation holds in memory. Linux only."""

import re
from pathlib import Path

from tests.servers import Pvops, wait_until


def idle_megabytes(folder: Path) -> tuple[float, float]:
    """`pvops serve` and its workers once they take jobs: with shared pages counted once, and resident."""
    folder.mkdir()
    site = Pvops(folder, PVOPS_LOG_LEVEL="INFO")
    site.run("migrate")
    with site:
        wait_until(lambda: site.output.count(" ready.") >= 2, "the workers")
        assert site.process
        parent = site.process.pid
        children = [child.parent.name for child in Path("/proc").glob("[0-9]*/status") if _parent_of(child) == parent]
        maps = "".join(Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in (parent, *children))
    return _megabytes(maps, "Pss"), _megabytes(maps, "Rss")


def _parent_of(status: Path) -> int | None:
    try:
        return int(status.read_text().partition("PPid:")[2].split()[0])
    except OSError:  # It has ended meanwhile.
        return None


def _megabytes(maps: str, field: str) -> float:
    return sum(map(int, re.findall(rf"^{field}: +(\d+) kB", maps, re.MULTILINE))) * 1024 / 1e6
