from pvops.imports.models.uploads import stored_name

__all__ = ["stored_name"]
