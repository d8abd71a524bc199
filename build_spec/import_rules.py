"""A rule for `lint-imports`: from outside a package, import the package itself and none of its modules."""

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output


class Doors(Contract):
    def check(self, graph: ImportGraph, verbose: bool) -> ContractCheck:  # type: ignore[override]
        inner = [name for name in graph.modules if name.count(".") > 1 and not graph.find_children(name)]
        faults = [
            f"{importer} -> {name}"
            for name in inner
            for importer in graph.find_modules_that_directly_import(name)
            if importer.split(".")[:2] != name.split(".")[:2]
        ]
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check: ContractCheck) -> None:
        output.print_error("\n".join(check.metadata["faults"]))
