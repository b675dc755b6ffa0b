from datetime import datetime

from pydantic import BaseModel

from pvops.operations.services.schema import Migration

FORMAT = 1
MANIFEST = "manifest.json"
DATA = "data/"


class Table(BaseModel):
    columns: list[str]
    rows: int
    # The highest id ever given out. History outlives a record, so a deleted one's id must never be used again.
    last_id: int | None


class Manifest(BaseModel):
    format: int = FORMAT
    version: str
    created_at: datetime
    migrations: list[Migration]
    tables: dict[str, Table]
    files: list[str]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def member_of(table: str) -> str:
    return f"tables/{table}.jsonl"
