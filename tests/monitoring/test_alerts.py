from datetime import timedelta

import pytest
from django.utils import timezone

from pvops import sdk
from pvops.monitoring.services.findings import reconcile
from pvops.readings.models import StoredSeries
from pvops.text import Text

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
    assert told(finding(lasted=1)) == []
    assert told(finding()) == ["installer", "owner"]


def test_years_of_history_give_one_message_for_what_still_lasts(told):
    over = [finding(days_ago=30 * month, lasted=3) for month in range(1, 40)]
    assert told(*over, finding("snow")) == []
    assert told(*over, finding(), finding("string_fault", component="inv1/1")) == ["installer", "owner"]


def test_what_lasted_to_the_end_of_old_readings_is_not_news(told):
    StoredSeries.objects.update(last=NOW - timedelta(days=400))
    assert told(finding(days_ago=410)) == []
