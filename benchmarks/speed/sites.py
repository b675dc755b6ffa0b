"""Throwaway installations. Django's settings belong to a process, so each step runs in one of its own."""

import multiprocessing
import os
import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, Self

import pvlib  # noqa: F401  Imported once here, and not in the middle of every measurement.

from pvops.cli import setup_django

FORK = multiprocessing.get_context("fork")


@dataclass(frozen=True)
class Site:
    folder: Path
    variables: dict[str, str] = field(default_factory=dict)

    @property
    def environment(self) -> dict[str, str]:
        """Nothing that could point at a real installation is inherited."""
        ours = ("PVOPS_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        own = {"PVOPS_DATA_DIR": str(self.folder), "PVOPS_OFFLINE": "1", "PVOPS_LOG_LEVEL": "WARNING"}
        return inherited | own | self.variables

    def run(self, step: str, *args: Any, **options: Any) -> Any:
        """What `step`, a MODULE.FUNCTION of this package, returns on this installation."""
        with ProcessPoolExecutor(1, FORK) as pool:
            return pool.submit(_step, self, step, args, options).result()

    def copy(self) -> Self:
        folder = Path(tempfile.mkdtemp(dir=self.folder.parent))
        shutil.copytree(self.folder, folder, dirs_exist_ok=True)
        return type(self)(folder)


def _step(site: Site, step: str, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    environment = site.environment
    os.environ.clear()
    os.environ.update(environment)
    setup_django(migrate=not site.folder.exists())
    from django.db import connections

    module, _, function = step.partition(".")
    try:
        return getattr(import_module(f"{__package__}.{module}"), function)(*args, **options)
    finally:
        connections.close_all()
