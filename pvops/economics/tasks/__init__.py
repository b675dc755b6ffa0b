from pvops.economics.tasks import fleet, runs  # noqa: F401  They declare their handlers.
