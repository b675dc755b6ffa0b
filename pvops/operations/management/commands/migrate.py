"""Django's `migrate`, made safe. `pvops serve` migrates through it too."""

import gc
import hashlib
import sys
from importlib.metadata import version
from typing import Any

from django.conf import settings
from django.core.management.commands import migrate

from pvops.operations.services import backup, first_tables, schema


class Command(migrate.Command):
    help = "Backs up the installation if its database is out of date, then updates it."

    def add_arguments(self, parser: Any) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-backup", action="store_true", help="Skips the backup, when you have made your own.")

    def handle(self, *args: Any, **options: Any) -> None:
        schema.refuse_newer_database()
        skip = options["no_backup"] or options["plan"] or options["check_unapplied"]
        if not skip and (applied := schema.applied()) and schema.is_behind():
            # Named by the state that it saves, so that an upgrade which keeps failing does not fill the disk.
            state = hashlib.sha256(repr(applied).encode()).hexdigest()[:8]
            path = settings.DATA_DIR / backup.FOLDER / f"before-{version('pvops-tracker')}-{state}.zip"
            print(f"Backing up to {path} before the database is updated.", file=sys.stderr, flush=True)
            path.parent.mkdir(exist_ok=True)
            backup.save(path)
        # Django builds thousands of throwaway model classes, and the collector would walk them all again and again.
        gc.disable()
        try:
            if not any(options[name] for name in ("app_label", "fake", "plan", "prune", "check_unapplied")):
                first_tables.create()
            super().handle(*args, **options)
        finally:
            gc.enable()
