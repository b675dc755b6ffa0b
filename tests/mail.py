"""A real mail server on loopback."""

import re
import socket
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller


class Mailbox:
    def __init__(self, run_jobs):
        self.run_jobs, self.received, self.refusal = run_jobs, [], None

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.refusal or "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        message.recipients = envelope.rcpt_tos
        self.received.append(message)
        return "250 OK"

    def collect(self):
        """Runs the waiting jobs, and returns what has arrived since the last call."""
        assert not [job.error for job in self.run_jobs() if job.error]
        arrived, self.received = self.received, []
        return arrived

    def link(self):
        """The path of the first link in the one mail that has arrived."""
        [mail] = self.collect()
        return re.search(r"https?://[^/]+(\S+)", mail.get_content())[1]


@pytest.fixture
def mailbox(settings, run_jobs):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    box = Mailbox(run_jobs)
    server = Controller(box, hostname="127.0.0.1", port=port, server_hostname="localhost", ready_timeout=30)
    server.start()
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", port
    yield box
    server.stop()
