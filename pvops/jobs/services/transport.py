"""Celery's filesystem transport, made safe for processes that start together or are killed, and given priorities."""

import os
import time
import uuid
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps, loads


class Channel(filesystem.Channel):
    # Messages go straight to a named queue, so the bindings need not be shared through files.
    supports_fanout = False
    get_table = virtual.Channel.get_table

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        Path(self.data_folder_out).mkdir(mode=0o700, exist_ok=True)

    # kombu's own base classes disagree on the second parameter's name.
    def _put(self, queue: str, payload: dict[str, Any], **kwargs: Any) -> None:  # type: ignore[override]
        """Write under another name first, so that no worker reads half a message."""
        priority = payload["properties"].get("priority") or 0
        draft = Path(self.data_folder_out) / f"{priority}-{time.time_ns()}_{uuid.uuid4().hex}"
        try:
            draft.write_text(dumps(payload))
            draft.rename(f"{draft}.{queue}.msg")
        finally:
            draft.unlink(missing_ok=True)

    def _get(self, queue: str) -> dict[str, Any]:  # type: ignore[override]
        """Whoever deletes a message has it. kombu's own moves it to the temporary disk, which may be full."""
        for name in sorted(self._names(queue)):
            message = Path(self.data_folder_in, name)
            with suppress(FileNotFoundError, ValueError):  # Another worker was first, or a power cut emptied it.
                content = message.read_bytes()
                message.unlink()
                return dict(loads(content))
        raise Empty

    def _size(self, queue: str) -> int:
        return len(self._names(queue))

    def _names(self, queue: str) -> list[str]:
        return [entry.name for entry in os.scandir(self.data_folder_in) if entry.name.endswith(f".{queue}.msg")]


class Transport(filesystem.Transport):
    Channel = Channel
