"""Loads the methods and the ODE of one command, with the values of --set."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bseries_cli.commands.shared.console import note
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.inputs import catalogue, documents
from bseries_cli.inputs.arguments import read_assignments, require_known
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.method_files import MethodLoader
from bseries_cli.resources import ODES

if TYPE_CHECKING:
    from bseries_cli.core.odes.ode import Ode


class Inputs:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self.settings = read_assignments(options["assignments"], "--set")
        self._max_trees = options["max_trees"]
        self._notes: set[str] = set()
        self._loader = MethodLoader(self.settings, self._note_once, self._max_trees)
        self.known = self._loader.parameters

    def _note_once(self, message: str) -> None:
        if message not in self._notes:
            self._notes.add(message)
            note(message)

    def method(self, name: str) -> Definition:
        return self._loader.load(name)

    def independent_methods(self, names: Sequence[str]) -> list[Definition]:
        """A parameter that several methods have is numbered by their position: alpha1, alpha2."""
        sources = [documents.parse(catalogue.resolve(name, self._note_once)) for name in names]
        loaders = [MethodLoader({}, note, self._max_trees) for _ in names]
        definitions = [loader.read(source, self.settings) for loader, source in zip(loaders, sources, strict=True)]
        counts = Counter(name for loader in loaders for name in loader.parameters)
        self.known |= set(counts)
        for position, (loader, source) in enumerate(zip(loaders, sources, strict=True)):
            own = {name: self._copy(name, position + 1, counts) for name in loader.parameters if counts[name] > 1}
            if own:
                definitions[position] = loader.read(source, self.settings | own)
        return definitions

    def _copy(self, name: str, number: int, taken: Mapping[str, int]) -> Value:
        spellings = [f"{name}{number}"] * (not name[-1].isdigit()) + [f"{name}{'_' * k}{number}" for k in (1, 2)]
        spellings = [spelling for spelling in spellings if spelling not in taken][:2]
        self.known |= set(spellings)
        given = (self.settings[key] for key in (*spellings, name) if key in self.settings)
        return next(given, Value(variable(spellings[0])))

    def ode(self, name: str) -> "Ode":
        from bseries_cli.inputs.ode_files import read_ode

        ode = read_ode(catalogue.resolve(name, note, folder=ODES), self.settings)
        self.known |= set(ode.declared)
        return ode

    def finish(self) -> None:
        """Refuses a --set for a name that nothing declares."""
        require_known(self.settings, self.known, "--set")
