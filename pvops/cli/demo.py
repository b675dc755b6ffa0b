"""`pvops demo`: a simulated fleet in a data folder of its own."""

import argparse
import os
import shlex
from dataclasses import replace
from datetime import date, datetime
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from pvops import datadir
from pvops.cli import setup_django
from pvops.cli.running import listen
from pvops.cli.serve import serve
from pvops.text import InputError

if TYPE_CHECKING:
    from pvops.demo.plan import Plan

FOLDER = "demo-data"
LIMITS = {"systems": (1, 100_000), "years": (0.1, 25), "seed": (0, 2**32 - 1)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--systems", type=int, metavar="N", help="how many systems (default: 30)")
    parser.add_argument("--years", type=float, metavar="Y", help="years of hourly readings, up to today (default: 3)")
    parser.add_argument("--seed", type=int, metavar="S", help="another number gives another fleet (default: 1)")
    parser.add_argument("--no-serve", action="store_true", help="load and analyse, then stop")
    parser.epilog = f"It keeps its data in PVOPS_DATA_DIR (./{FOLDER}), and refuses a folder that holds other data."


def run(args: argparse.Namespace) -> None:
    asked = {name: value for name in LIMITS if (value := getattr(args, name)) is not None}
    for name, value in asked.items():
        low, high = LIMITS[name]
        if not low <= value <= high:
            raise InputError("--{name} must be from {low:,} to {high:,}.", name=name, low=low, high=high)
    os.environ["PVOPS_DATA_DIR"] = os.environ.get("PVOPS_DATA_DIR") or FOLDER
    setup_django()
    from pvops import demo
    from pvops.demo import guard

    loaded_before = guard.holds_demo()
    if not args.no_serve:
        listen().close()  # a port that is taken should be known before the wait, not after
    _prepare_folder()
    plan = _plan(asked, loaded_before)
    plan.save(datadir.location())
    setup_django(migrate=True)
    if guard.holds_real_systems():
        print("Systems of your own have been added to this demo, so nothing more is loaded into it.")
    else:
        print(f"Preparing {plan.systems:,} simulated systems with readings since {plan.first_day}.", flush=True)
        demo.load(plan)
    if ageing := plan.ageing(_today()):
        print(ageing)
    _print_sign_ins()
    if args.no_serve:
        print(f"Serve it with: PVOPS_DATA_DIR={shlex.quote(str(datadir.location()))} pvops serve")
    else:
        serve()


def _prepare_folder() -> None:
    from django.conf import settings

    datadir.prepare()
    # The settings were read before the folder was known to be free, and so may hold only a passing key.
    settings.SECRET_KEY = os.environ.get("PVOPS_SECRET_KEY") or datadir.secret_key()


def _plan(asked: dict, loaded_before: bool) -> "Plan":
    from pvops.demo.plan import Plan

    saved = Plan.saved_in(datadir.location()) if loaded_before else None
    if saved is None:
        return Plan(today=_today(), **asked)
    plan = replace(saved, systems=max(saved.systems, asked.get("systems", 0)))
    if replace(plan, **asked) != plan:
        print(
            f"{datadir.location()} already holds a demo of {saved.systems:,} systems, {saved.years:g} years and seed "
            f"{saved.seed}, which is kept. For another, name a new folder in PVOPS_DATA_DIR."
        )
    return plan


def _today() -> date:
    return datetime.now(ZoneInfo("Europe/Oslo")).date()


def _print_sign_ins() -> None:
    from pvops.demo import accounts

    print("\nThe demo's systems and readings are simulated. Sign in as:")
    for role in accounts.SIGN_INS:
        print(f"  {accounts.ROLES[role][0]:<14}{accounts.email_of(role):<25}password {accounts.password()}")
    print(flush=True)
