"""`pvops web`: the pages and the REST API, where workers and schedule run elsewhere."""

import argparse

from pvops.cli.running import join_installation, listen, stop_signal, web_server


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It listens on PVOPS_HOST:PORT (127.0.0.1:8000)."


def run(args: argparse.Namespace) -> None:
    join_installation()
    stop = stop_signal()
    with web_server(listen()):
        stop.wait()
