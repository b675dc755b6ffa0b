"""How far reading has come, for a caller that shows it. Set around a call, so that no reader has to pass it on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[float], None]

_watcher: ContextVar[Progress | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(progress: Progress) -> Iterator[None]:
    """`progress` gets the share of the current table that has been read. It starts again with each pass and table."""
    token = _watcher.set(progress)
    try:
        yield
    finally:
        _watcher.reset(token)


def tell(done: int, total: int) -> None:
    if total and (progress := _watcher.get()):
        progress(min(done / total, 1))
