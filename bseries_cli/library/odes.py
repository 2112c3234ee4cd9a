"""ODEs, from files and from SymPy expressions."""

import os
from collections.abc import Collection
from typing import Any

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.odes import ode
from bseries_cli.inputs.ode_files import ode_from, read_ode
from bseries_cli.inputs.python_values import document_of, sympy_symbols
from bseries_cli.inputs.scope import names_in
from bseries_cli.library.files import FileName, source_of
from bseries_cli.library.parameters import Values, declaring
from bseries_cli.library.values import Symbols, to_sympy
from bseries_cli.resources import ODES

_NAME_KEYS = ("variables", "time", "positions", "momenta")


class Ode:
    """An ODE. Get one from `load_ode` or `make_ode`.

    >>> pendulum = bs.load_ode("pendulum")
    >>> pendulum.variables, pendulum.rhs
    ([q, p], [p, -sin(q)])
    """

    def __init__(self, read: ode.Ode, symbols: Symbols, with_values: Collection[str] = ()) -> None:
        self._ode, self._symbols, self._with_values = read, symbols, with_values

    @property
    def name(self) -> str:
        return self._ode.name

    @property
    def variables(self) -> list[Any]:
        """As SymPy symbols."""
        return [to_sympy(Settled(variable(name)), self._symbols) for name in self._ode.variables]

    @property
    def rhs(self) -> list[Any]:
        """The whole right-hand side, as SymPy expressions."""
        return [to_sympy(Settled(value), self._symbols) for value in self._ode.right_hand_side]

    def __repr__(self) -> str:
        return f"<Ode {self.name!r} in {', '.join(self._ode.variables)}>"


def load_ode(source: FileName, parameters: Values = None) -> Ode:
    """An ODE file or a bundled name; `parameters` gives values as --set does.

    >>> bs.load_ode("van_der_pol", {"mu": 0}).name
    'Van der Pol oscillator'
    """
    with declaring(parameters) as given:
        read = read_ode(source_of(source, ODES), given.values)
        given.declared |= set(read.declared)
        return Ode(read, given.symbols, set(given.values))


def make_ode(**keys: Any) -> Ode:
    """An ODE from the keys of an ODE file, as SymPy values or texts. Symbols that are no variables are parameters.

    >>> y, k = sympy.symbols("y k")
    >>> bs.make_ode(variables=[y], rhs=[-k * y]).rhs
    [-k*y]
    """
    symbols = sympy_symbols(keys)
    names = document_of({key: keys.get(key) for key in _NAME_KEYS}, "ODE")
    bound = {
        name.value
        for key, node in names.pairs("an ODE")
        if key.value in _NAME_KEYS
        for name in names_in(node, key.value)
        if isinstance(name.value, str)
    }
    return Ode(ode_from(document_of(keys, "ODE", bound), {}), symbols)


def ode_of(given: "Ode | FileName") -> Ode:
    if not isinstance(given, Ode | str | os.PathLike):
        raise TypeError(f"expected an Ode, not {type(given).__name__}. make_ode makes one from SymPy expressions")
    return given if isinstance(given, Ode) else load_ode(given)
