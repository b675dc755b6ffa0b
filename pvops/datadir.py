"""The folder that holds all state. Looking at it creates nothing; only `prepare` does."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

KEY_FILE, DEMO_FILE = "secret-key", "demo.json"


def location() -> Path:
    return Path(os.environ.get("PVOPS_DATA_DIR") or "data").expanduser().resolve()


def is_demo() -> bool:
    return (location() / DEMO_FILE).exists()


def secret_key() -> str:
    """The stored key, or a passing one for commands that keep no state."""
    try:
        return (location() / KEY_FILE).read_text().strip()
    except (FileNotFoundError, NotADirectoryError):
        return secrets.token_urlsafe(50)


def prepare() -> None:
    """Create the folder and its secret key, readable by this user only."""
    folder = location()
    if folder.is_file():
        raise NotADirectoryError(f"PVOPS_DATA_DIR must name a folder, and {folder} is a file.")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if (folder / KEY_FILE).exists():
        return
    # Linking a finished file lets processes that start together agree on one key.
    with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
        draft.write(secrets.token_urlsafe(50))
        draft.flush()
        os.fsync(draft.fileno())
        os.link(draft.name, folder / KEY_FILE)
