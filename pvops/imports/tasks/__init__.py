from pvops.imports.tasks import bulk, uploads  # noqa: F401  They declare their handlers.
