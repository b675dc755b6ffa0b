from pathlib import Path

import pytest

pytest_plugins = ["tests.cast", "tests.servers", "tests.browser", "tests.mail", "tests.sdk.installing"]

SHARED = Path(__file__).resolve().parents[2] / "shared"
NO_SHARED = "../shared is absent"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that skips, unless it only lacks ../shared")


@pytest.fixture(scope="session")
def shared():
    """The folder of field data beside the checkout, which is not ours to publish."""
    if not (SHARED / "field").is_dir():
        pytest.skip(NO_SHARED)
    return SHARED


@pytest.fixture
def run_jobs(db):
    """Call it to run every waiting job and event in this process. It returns the jobs that it ran."""
    from pvops.jobs.services.queueing import run_waiting

    return run_waiting


def refuse_skip(report, config):
    if config.getoption("--no-skips") and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2]
        if NO_SHARED not in reason:
            report.outcome, report.longrepr = "failed", f"Not allowed by --no-skips. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    return refuse_skip((yield), collector.config)
