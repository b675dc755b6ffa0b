"""A simulated fleet to look around in.

To show a new part of the product, write a module with `load(demo)` that is safe to repeat, and add it to STEPS.
"""

from pvops.demo import accounts, agreements, analysis, faults, sources, statistics, systems, tariffs, work
from pvops.demo.context import Demo
from pvops.demo.plan import Plan

STEPS = (
    systems.load,
    sources.load,
    tariffs.load,
    analysis.load,
    faults.load,
    work.load,
    agreements.load,
    statistics.load,
)


def load(plan: Plan) -> Demo:
    """Adds whatever of the demo is missing, so a load that was interrupted goes on where it stopped."""
    demo = Demo(plan=plan, **accounts.parties())
    for step in STEPS:
        step(demo)
    return demo
