"""Refuses too large a request from its headers. Waitress would otherwise take in a gigabyte before Django saw it."""

import json

from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from pvops.formats.limits import FILE_BYTES, MB

MAX_BODY_BYTES = FILE_BYTES + MB  # The rest of a form goes with its files.
MESSAGE = f"Send at most {FILE_BYTES // MB} MB at a time. Split the file, or compress it."


class _Refusal(ErrorTask):
    def execute(self) -> None:
        if self.request.error.code != 413:
            super().execute()
            return
        from pvops.web.errors import API_ROOT, error_body

        api = self.request.path.startswith(API_ROOT)
        body = (json.dumps(error_body("too_large", MESSAGE)) if api else MESSAGE).encode()
        self.status, self.content_length = "413 Content Too Large", len(body)
        self.response_headers.append(("Content-Type", "application/json" if api else "text/plain; charset=utf-8"))
        self.set_close_on_finish()
        self.write(body)


class Channel(HTTPChannel):
    error_task_class = _Refusal
