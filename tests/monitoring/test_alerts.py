from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from pvops import sdk
from pvops.accounts.models import User
from pvops.monitoring.events import FindingsChanged, findings_changed
from pvops.monitoring.models import Finding
from pvops.monitoring.services.findings import reconcile
from pvops.readings.models import StoredSeries
from pvops.text import Text
from tests.cast import join

NOW = timezone.now()


def finding(kind="outage", days_ago=2, lasted=None, confidence="likely", component=None):
    start = NOW - timedelta(days=days_ago)
    return sdk.Finding(
        kind=kind,
        component=component,
        start=start,
        end=start + timedelta(days=lasted) if lasted else None,
        confidence=sdk.Confidence(confidence),
        basis=sdk.Basis("sensor"),
        lost_kwh=10,
        summary=Text("Nothing is produced."),
        advice=Text("Look at the inverter."),
    )


@pytest.fixture
def told(mailbox, system):
    StoredSeries.objects.create(system=system, quantity="production", first=NOW, last=NOW)
    mailbox.collect()

    def after(*found):
        reconcile(system, found)
        return sorted(mail["To"].partition("@")[0] for mail in mailbox.collect())

    return after


def test_owner_and_installer_are_told_on_a_change_of_state_only(told):
    assert told(finding(confidence="suspected")) == []
    assert told(finding()) == ["installer", "owner"]
    assert told(finding(confidence="confirmed")) == []
    assert told(finding(confidence="suspected")) == []
    assert told(finding(lasted=1)) == ["installer", "owner"]
    assert told() == []
    assert told(finding()) == ["installer", "owner"]
    assert told() == ["installer", "owner"]
    assert told(finding()) == ["installer", "owner"]
    assert Finding.objects.count() == 1


def test_the_end_of_what_nobody_was_told_of_is_not_told(told):
    assert told(finding(confidence="suspected"), finding("snow")) == []
    assert told(finding(lasted=1)) == []


def test_an_end_is_told_only_to_those_who_heard_the_beginning_and_are_still_parties(told, system, owner, installer):
    told(finding())
    join(owner.organisation, "newcomer")
    installer.membership.delete()
    assert told(finding(lasted=1)) == ["owner"]


def test_findings_that_end_together_share_a_message_that_is_no_all_clear(told, owner):
    strings = [finding("string_fault", component=f"inv1/{number}") for number in (1, 2)]
    told(finding(), *strings)
    assert told(finding(), replace(strings[0], end=NOW)) == ["installer", "owner"]
    message = owner.user.notifications.first()
    body = str(Text.from_json(message.body))
    assert str(Text.from_json(message.subject)) == "Over at Barn roof: String fault on inv1/1"
    assert "inv1/1 is over. It was seen from" in body
    assert "inv1/2 is withdrawn" in body
    assert body.endswith("still open at this system: 1.")


def test_an_end_is_told_once_in_each_ones_language_and_way(told, system, mailbox, owner, installer):
    told(finding())
    User.objects.filter(pk=owner.user.pk).update(language="nb")
    User.objects.filter(pk=installer.user.pk).update(delivery=User.Delivery.OFF)
    [record] = reconcile(system, [])
    findings_changed.send(FindingsChanged(system.pk, [], [], [], [record.pk], []))
    [mail] = mailbox.collect()
    assert mail["Subject"].startswith("Trukket tilbake")
    assert installer.user.notifications.filter(kind="finding_over").count() == 1


def test_what_came_back_before_anyone_could_be_told_is_not_told(told, system):
    told(finding())
    reconcile(system, [])
    assert told(finding()) == []


def test_an_end_is_told_although_it_proves_to_have_been_a_danger(told):
    told(finding())
    assert told(replace(finding(lasted=1), danger=True)) == ["installer", "owner"]


def test_years_of_history_give_one_message_for_what_still_lasts(told):
    over = [finding(days_ago=30 * month, lasted=3) for month in range(1, 40)]
    assert told(*over, finding("snow")) == []
    assert told(*over, finding(), finding("string_fault", component="inv1/1")) == ["installer", "owner"]


def test_what_lasted_to_the_end_of_old_readings_is_not_news(told):
    StoredSeries.objects.update(last=NOW - timedelta(days=400))
    assert told(finding(days_ago=410)) == []
