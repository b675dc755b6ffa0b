"""`pvops beat`: queues scheduled jobs and recovers lost ones."""

import argparse

from pvops.cli.running import join_installation, stop_signal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "An installation needs one, and more do no harm."


def run(args: argparse.Namespace) -> None:
    join_installation()
    from pvops.jobs.services import upkeep
    from pvops.operations.services.presence import present

    stop = stop_signal()
    with present("schedule"):
        upkeep.run_until(stop)
