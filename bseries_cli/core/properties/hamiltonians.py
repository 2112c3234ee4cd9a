"""The modified Hamiltonian, from the modified equation of one more variable w with w' = H.

That variable's term of order n has each free tree once for each of its n nodes as the root, so it is n H_n (Hairer,
Lubich and Wanner, IX.9.8 and IX.10). Where only the nodes of part 2 can be roots, a marker counts those.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, for_each_sample
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.expansions.operations import Request
from bseries_cli.core.methods.base import PARTITIONED, SYMPLECTIC, Method
from bseries_cli.core.numbers.base import ONE, ZERO, Vector, total
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.polynomials import coefficients_in
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import Symbol, free_names
from bseries_cli.core.odes.formulas import Formulas, on_ode
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.properties.geometry import PROVED, reach_of
from bseries_cli.core.trees.kinds import GENERAL, SECOND_ORDER, SEMILINEAR, SEPARABLE, highest_order

_SUM, _MARKER = "<integral of H>", "<marker>"


class Hamiltonian(NamedTuple):
    terms: Samples[Vector]  # by power of h
    ending: str = ""  # the status of symplecticity at which it ends early


def modified_hamiltonian(request: Request, ode: Ode) -> Hamiltonian:
    methods, order = request.methods[0], request.order
    if not ode.hamiltonians:
        raise BSeriesError(f"{ode.name} gives no Hamiltonian. Write it with `positions`, `momenta` and `hamiltonian`")
    if ode.time in free_names(ode.hamiltonians) or request.span != ONE:
        raise BSeriesError("a modified Hamiltonian needs a whole step, and an H that does not depend on time")
    ode.for_kind(request.kind)
    operations.require_consistent(methods, "the modified Hamiltonian")
    depth = min(order, highest_order(request.kind, request.max_trees))
    reaches = []
    with high_precision():
        for problem, energies in _classes(methods[0], ode):
            reaches.append((reach_of(methods, SYMPLECTIC, problem, 1, depth), energies))
            if reaches[-1][0].status == PROVED:
                break
    reach, energies = max(reaches, key=lambda pair: (pair[0].status == PROVED, pair[0].order))
    reached = order if reach.status == PROVED else min(order, reach.order)
    by_marker = reach.problem not in (GENERAL, PARTITIONED) or request.kind.problem != GENERAL
    marker = variable(_MARKER) if by_marker else ONE
    energies = [ZERO, energies[1]] if by_marker else energies
    parts = [[*part, energy] for part, energy in zip(ode.parts, energies, strict=True)]
    parts[-1] = [value * marker for value in parts[-1]]
    extended = replace(ode, variables=[*ode.variables, _SUM], parts=parts)

    def terms(formulas: Formulas) -> Vector:
        own = formulas.whole[-1]
        if by_marker:
            own = [total(value / m for m, value in enumerate(coefficients_in(one, _MARKER)) if m) for one in own]
        return [total(ode.hamiltonians), *(one if by_marker else one / n for n, one in enumerate(own[1:], 2))]

    found = for_each_sample(terms, on_ode(request._replace(order=reached), extended))
    return Hamiltonian(found, reach.status if reached < order else "")


def _classes(method: Method, ode: Ode) -> Iterator[tuple[str, Vector]]:
    """The classes of problems that hold the ODE, each with the Hamiltonian that it gives to each part."""
    whole, kind = list(ode.hamiltonians), method.kind
    if kind.problem == SEMILINEAR and method.amplification():
        raise BSeriesError("the modified Hamiltonian of a W-method is not known: it depends on its matrix")
    if kind.colors == 1:
        yield GENERAL, whole if len(whole) > 1 else [*whole, ZERO]
        return
    energies = whole if len(whole) > 1 else _separated(ode)
    if kind.problem in (GENERAL, SEMILINEAR):
        if energies:
            yield kind.problem, energies
        if len(whole) == 1 and kind.problem == GENERAL:
            yield PARTITIONED, [*whole, ZERO]
    narrower = [SEPARABLE, SECOND_ORDER] if kind.problem in (GENERAL, SEPARABLE) else [SECOND_ORDER]
    for problem in narrower if energies and kind.colors == 2 else ():
        with suppress(BSeriesError):
            ode.for_kind(kind._replace(problem=problem))
            yield problem, energies or []
    if not energies and kind.problem != GENERAL:
        raise BSeriesError("this method needs the Hamiltonian as a list, with one expression for each part")


def _separated(ode: Ode) -> Vector | None:
    """T and U, if H = T(p) + U(q)."""
    (whole,), half = ode.hamiltonians, len(ode.variables) // 2
    if set(free_names(ode.parts[0])) & set(ode.variables[:half]):
        return None
    for momentum in ZERO, ONE, fmpq(1, 3):
        with suppress(BSeriesError, ZeroDivisionError):
            potential = substitute(whole, dict.fromkeys(map(Symbol, ode.variables[half:]), momentum))
            return [whole - potential, potential]
    return None
