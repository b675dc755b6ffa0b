"""The log goes to standard error, as plain lines or as one JSON object for each."""

import json
import logging
from datetime import UTC, datetime

from pvops.settings import environment as env

_standard = {*vars(logging.makeLogRecord({})), "message", "asctime"}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # Only plain values: Django attaches the whole request, whose query may hold a secret.
        extra = {k: v for k, v in vars(record).items() if k not in _standard and isinstance(v, str | int | float)}
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line | {name: value for name, value in extra.items() if name not in line})


_level = env.choice("PVOPS_LOG_LEVEL", "WARNING", "DEBUG", "INFO", "ERROR")
_format = env.choice("PVOPS_LOG_FORMAT", "text", "json")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "text": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"},
        "json": {"()": JsonFormatter},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _format}},
    "root": {"handlers": ["stderr"], "level": _level},
    "loggers": {"django": {"handlers": []}, "waitress.queue": {"level": "ERROR"}},
}
