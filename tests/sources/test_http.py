import socket
import threading

import pytest

from pvops.sdk import http
from pvops.sdk.sources import Http, SourceDown, SourceError

LOCAL = Http(private=True)


def test_a_private_address_is_not_reached_unless_it_is_allowed(service):
    for url in service.url, service.url.replace("127.0.0.1", "localhost"):
        with pytest.raises(SourceError, match="administrator"):
            Http().get(url)
    assert not service.asked
    assert LOCAL.get(service.url).status == 404


def test_offline_no_name_is_even_looked_up(monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args, **kwargs: pytest.fail("A name was looked up."))
    with pytest.raises(SourceDown, match="no outside requests"):
        LOCAL.get("https://service.invalid")


def test_a_redirect_is_not_followed(service):
    service.answer = (302, b"", ("Location", f"{service.url}/elsewhere"))
    with pytest.raises(SourceError, match="does not follow"):
        LOCAL.get(service.url).checked()
    assert len(service.asked) == 1


def test_a_reply_that_is_too_large_or_cut_short_is_refused_without_quoting_the_query(service, monkeypatch):
    monkeypatch.setattr(http, "LARGEST_REPLY", 100)
    for answer, cause in (b"x" * 200, "larger than"), ((200, b"x", ("Content-Length", 50)), "broke off"):
        service.answer = answer
        with pytest.raises(SourceError, match=cause) as error:
            LOCAL.get(service.url, {"key": "hush"})
        assert "hush" not in str(error.value)


def test_a_server_that_never_answers_is_given_up(service):
    released = threading.Event()
    service.answer = lambda asked: released.wait() and b""
    service.handle_error = lambda *args: None
    try:
        with pytest.raises(SourceDown, match="in time"):
            Http(private=True, timeout=0.2).get(service.url)
    finally:
        released.set()


@pytest.mark.parametrize("url", ["ftp://localhost", "http://a@localhost", "http://localhost:port", "http://", "x y"])
def test_what_is_no_plain_web_address_is_refused(url):
    with pytest.raises(SourceError, match="must look like"):
        http.split(url)
