from pvops.imports.models.bulk import import_path

__all__ = ["import_path"]
