"""Every address, with every method, as everyone. A new route needs a line in tests/routes/."""

import re
from http.cookies import SimpleCookie

import pytest
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from rest_framework.test import APIClient

from tests.maintenance.pictures import phone_photo
from tests.routes import accounts, agreements, economics, maintenance, operations, sources, statistics, systems
from tests.routes.world import MARKERS, people, records

ROUTES = (
    accounts.ROUTES
    | operations.ROUTES
    | systems.ROUTES
    | sources.ROUTES
    | maintenance.ROUTES
    | agreements.ROUTES
    | statistics.ROUTES
)
ROUTES |= economics.ROUTES
METHODS = ("get", "post", "put", "patch", "delete")
WRITE = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "(?!django_session|accounts_apitoken" SET "last_used_at)')
PATTERNS = {
    marker: re.compile(marker if isinstance(marker, str) else rf"{marker:,}\b".replace(",", r"[,\s]?"))
    for marker in MARKERS
}
# Whoever holds an invitation's link is told what it is for.
MEANT_TO_SHOW = {"assets:accept": "system-marker", "accounts:join": "invited-marker"}
TAKE_FILES = ("api:attachment-list", "api:inspection-file", "api:system-uploads")
SAME_FOR_ALL = ("web:schema",)  # It is slow, and does not look at who asks.


def route_names(resolver=None, prefix=""):
    for each in (resolver or get_resolver()).url_patterns:
        if isinstance(each, URLResolver):
            yield from route_names(each, f"{prefix}{each.namespace}:" if each.namespace else prefix)
        else:
            yield f"{prefix}{each.name or each.pattern}"


class Walk:
    def __init__(self):
        cast = people()
        self.world = records(cast)
        self.browsers = {"A": Client()} | {who: party.client for who, party in cast.items()}
        self.programs = {"A": APIClient()} | {who: party.api for who, party in cast.items()}
        self.problems, self.markers_seen = [], set()

    def visit(self, name, method):
        route = ROUTES[name]
        path = reverse(name, args=[self.world[each] for each in route.args.split()], query=self.filled(route.query))
        allowed, body = getattr(route, method), route.body if method == "post" else {}
        for who in "A" if name in SAME_FOR_ALL else "OIRGXA":
            response, wrote = self.request(who, name, method, path, body)
            status = 401 if "/sign-in/?next=" in response.get("Location", "") else response.status_code
            if status == 405 and not allowed:
                return  # The route has no such method, whoever asks.
            refused = status in (401, 403, 404, 405) or (
                status == 400 and re.search(route.refusal, response.text) is not None
            )
            # A page that only shows something may answer a POST as it does a GET.
            only_shown = (method, allowed, status, wrote) == ("post", "", 200, False) and who in route.get
            faults = [*self.leaks(who, name, response)]
            if refused == (who in allowed) and not only_shown:
                faults.append("is refused" if refused else "is let in")
            if body and status == 400 and not refused:
                faults.append(f"is told {response.text}")
            if refused and wrote:
                faults.append("changes something although refused")
            if who == "X" and route.args and status == 403:
                faults.append("learns that it exists")
            self.problems += [f"{method.upper()} {name}: {who} {fault} ({status})" for fault in faults]

    def filled(self, given):
        return {key: self.value(value) for key, value in given.items()}

    def request(self, who, name, method, path, body):
        """The answer, and whether anything was written. Each request finds the world as it was made."""
        client, statements = (self.programs if name.startswith("api:") else self.browsers)[who], []
        options = {"format": "multipart"} if name in TAKE_FILES and method == "post" else {}
        cookies = SimpleCookie({key: morsel.value for key, morsel in client.cookies.items()})

        def note(execute, sql, *rest):
            statements.append(sql)
            return execute(sql, *rest)

        with transaction.atomic(), connection.execute_wrapper(note):
            response = getattr(client, method)(path, self.filled(body), **options)
            transaction.set_rollback(True)
        client.cookies = cookies
        return response, any(map(WRITE.match, statements))

    def value(self, given):
        if isinstance(given, list):
            return [self.value(each) for each in given]
        if given == "@picture":
            return phone_photo()
        return self.world[given[1:]] if str(given).startswith("@") else given

    def leaks(self, who, name, response):
        kind = response.get("Content-Type", "")
        text = response.getvalue().decode(errors="replace") + response.get("Content-Disposition", "")
        for marker, pattern in PATTERNS.items():
            if pattern.search(text):
                self.markers_seen.add(marker)
                if who not in MARKERS[marker] and MEANT_TO_SHOW.get(name) != marker:
                    yield f"sees {marker}"
        if ("html" in kind or "xml" in kind) and "<script>plant" in text:
            yield "gets someone's text as markup"
        if response.get("X-Content-Type-Options") != "nosniff":
            yield "gets an answer whose type a browser may guess"


def test_the_tables_know_every_route_and_no_other():
    names = set(route_names())
    assert {"unknown": names - set(ROUTES), "gone": set(ROUTES) - names} == {"unknown": set(), "gone": set()}


@pytest.mark.slow
def test_everyone_may_do_and_see_just_what_the_tables_say(db, caplog):
    caplog.set_level("ERROR", "django.request")
    walk = Walk()
    for name in ROUTES:
        for method in METHODS:
            walk.visit(name, method)
    assert not walk.problems, "\n".join(walk.problems)
    # A marker that nobody sees would prove nothing.
    assert walk.markers_seen == set(MARKERS)
    # Deadlines are terms of an agreement, but hold no text to mark.
    deadlines = reverse("api:fault-deadlines", args=[walk.world["fault"]])
    assert [bool(walk.programs[who].get(deadlines).json()["deadlines"]) for who in "OG"] == [True, False]
