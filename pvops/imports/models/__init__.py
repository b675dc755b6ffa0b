from pvops.imports.models.bulk import BulkImport, RowProblem
from pvops.imports.models.uploads import Layer, RememberedShape, Upload

__all__ = ["BulkImport", "Layer", "RememberedShape", "RowProblem", "Upload"]
