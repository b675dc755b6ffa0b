"""A contract for import-linter, whose own wildcards cannot match part of a name."""

from fnmatch import fnmatchcase

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, fields, output


class ForbiddenNames(Contract):
    """No module in `package` imports one whose name matches the shell-style `pattern`."""

    package = fields.StringField()
    pattern = fields.StringField()

    def check(self, graph: ImportGraph, verbose: bool) -> ContractCheck:
        package = str(self.package)
        imports = [
            f"{importer} -> {imported}"
            for importer in sorted({package, *graph.find_descendants(package)})
            for imported in sorted(graph.find_modules_directly_imported_by(importer))
            if any(fnmatchcase(imported, pattern) for pattern in str(self.pattern).split())
        ]
        return ContractCheck(kept=not imports, metadata={"imports": imports})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for line in check.metadata["imports"]:
            output.print_error(line)
