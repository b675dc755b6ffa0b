"""The one way out to the network. It keeps to the operator's rules, and its errors never quote a query or a header."""

import json
import socket
import ssl
import threading
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from ipaddress import ip_address
from typing import Any
from urllib.parse import SplitResult, urlencode, urlsplit

from pvops.text import Text, Value

LARGEST_REPLY = 32 * 2**20
USER_AGENT = "pvops"


class SourceError(Exception):
    """This request failed, though others may not. The message is shown to people, so it names the cause."""

    def __init__(self, template: str, /, **values: Value) -> None:
        self.text = Text(template, **values)
        super().__init__(str(self.text))


class SourceDown(SourceError):
    """Every request with this key or to this address would fail, so all of them wait, at least `wait` seconds."""

    def __init__(self, template: str, /, *, wait: float = 0, **values: Value) -> None:
        super().__init__(template, **values)
        self.wait = wait


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    retry_after: int = 0  # seconds

    def json(self) -> Any:
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError):
            raise SourceError("The reply was cut short, or is not JSON.") from None

    def says(self, key: str) -> str:
        """The service's own explanation of an error, if the reply is a JSON object that has `key`."""
        with suppress(SourceError, LookupError, TypeError):
            return str(self.json()[key])[:200]
        return ""

    def checked(self, reason: str = "") -> "Reply":
        """The reply if it is a success, or else the error that its status usually means."""
        if self.status == 200:
            return self
        cause = f"{self.status}: {reason}" if reason else str(self.status)
        if self.status == 401:
            raise SourceDown("The key is missing or was refused ({cause}).", cause=cause)
        if self.status == 429:
            raise SourceDown("The quota of requests is used up ({cause}).", wait=self.retry_after, cause=cause)
        if self.status >= 500:
            raise SourceDown("The service is down or overloaded ({cause}).", wait=self.retry_after, cause=cause)
        if 300 <= self.status < 400:
            raise SourceError("The reply points to another address, which pvops does not follow.")
        raise SourceError("The request was refused ({cause}).", cause=cause)


@dataclass(frozen=True, kw_only=True)
class Http:
    offline: bool = True  # only this machine may be reached, and no name is looked up
    private: bool = False  # whether this machine and the local network may be reached
    spend: Callable[[float], None] = lambda cost: None  # raises when a quota has no room
    timeout: float = 60  # for a whole request

    def get(
        self, url: str, query: Mapping[str, object] | None = None, *, headers: Mapping[str, str] = {}, cost: float = 1
    ) -> Reply:
        """The reply, whatever its status. `cost` is what the request counts for in the service's quotas."""
        parts = split(url)
        host, port = parts.hostname or "", parts.port or (443 if parts.scheme == "https" else 80)
        target = (parts.path or "/") + (f"?{urlencode(query, doseq=True)}" if query else "")
        try:
            addresses = self._addresses(host, port)
            self.spend(cost)
            kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
            with closing(kind(host, port)) as connection:
                # To the address that was checked, since a second look-up could give another.
                connection.sock = _connect(addresses, port, min(self.timeout, 10))
                if parts.scheme == "https":
                    connection.sock = ssl.create_default_context().wrap_socket(connection.sock, server_hostname=host)
                return self._exchange(connection, target, {"User-Agent": USER_AGENT, **headers})
        except socket.gaierror:
            raise SourceDown("The name {host} could not be looked up.", host=host) from None
        except ssl.SSLError:
            raise SourceDown("No secure connection to {host} could be made.", host=host) from None
        except TimeoutError:
            raise SourceDown("{host} did not answer in time.", host=host) from None
        except (OSError, HTTPException, ValueError):
            raise SourceDown("{host} could not be reached, or broke off its reply.", host=host) from None

    def _addresses(self, host: str, port: int) -> list[str]:
        if self.offline and not is_this_machine(host):
            raise SourceDown("This installation is set to make no outside requests.")
        found = [str(entry[4][0]) for entry in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
        for address in found:
            self.check(address)
        return found

    def check(self, address: str) -> None:
        ip = ip_address(address)
        ip = getattr(ip, "ipv4_mapped", None) or ip
        if ip.is_link_local or ip.is_multicast or ip.is_unspecified or (ip.is_reserved and not ip.is_loopback):
            raise SourceError("pvops never connects to this kind of address.")
        if not (ip.is_global or self.private):
            raise SourceError("The address is on a private network. The administrator must allow it first.")

    def _exchange(self, connection: HTTPConnection, target: str, headers: Mapping[str, str]) -> Reply:
        line, late = connection.sock, threading.Event()

        def hang_up() -> None:
            late.set()
            with suppress(OSError):
                line.shutdown(socket.SHUT_RDWR)

        # A socket's own timeout starts again with every byte, so a trickle could hold a worker for days.
        line.settimeout(None)
        timer = threading.Timer(self.timeout, hang_up)
        timer.start()
        try:
            connection.request("GET", target, headers=headers)
            with connection.getresponse() as response:
                body = response.read(LARGEST_REPLY + 1)
        finally:
            timer.cancel()
            if late.is_set():
                raise TimeoutError
        if len(body) > LARGEST_REPLY:
            raise SourceError("The reply is larger than {size} MB.", size=LARGEST_REPLY // 2**20)
        if response.length:
            raise HTTPException
        wait = response.headers.get("Retry-After", "")
        return Reply(response.status, body, int(wait) if wait.isdecimal() and len(wait) < 8 else 0)


def split(url: str) -> SplitResult:
    with suppress(ValueError):
        parts = urlsplit(url)
        plain = url.isascii() and url.isprintable() and not set(url) & set(" @?#\\")
        if plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts
    raise SourceError("The address must look like http://host or https://host:8443.")


def is_this_machine(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _connect(addresses: list[str], port: int, timeout: float) -> socket.socket:
    for address in addresses[:-1][:2]:
        with suppress(OSError):
            return socket.create_connection((address, port), timeout)
    return socket.create_connection((addresses[-1], port), timeout)
