"""All real solutions of a small polynomial system, by eliminating what occurs linearly, and branching on factors."""

from collections.abc import Iterator, Mapping, Sequence
from math import prod
from typing import TypeAlias

from flint import fmpq_mpoly

from bseries_cli.core.budget import spend
from bseries_cli.core.making.groebner import groebner_basis
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ZERO, Number, Vector, is_zero
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.polynomials import coefficients_in
from bseries_cli.core.numbers.rational_functions import Ring, common_ring
from bseries_cli.core.numbers.real_roots import real_roots
from bseries_cli.core.numbers.symbols import Symbol, symbols_of

Assignment: TypeAlias = dict[Symbol, Number]  # in terms of the unknowns that stay free
WORK_OF_FACTORING = 200  # for each term, in the budget's unit, which is the product of two terms
_HIGHEST_DEGREE = 40  # of a number field, above which a single inverse takes too long


class Elimination:
    """Unknowns of a lower rank are eliminated first. It must run within a budget, since it may not end otherwise.

    After `solutions` has ended, `is_complete` says whether none was lost.
    """

    def __init__(self, ranks: Mapping[Symbol, int]) -> None:
        self._ranks = ranks
        self.is_complete = True
        self.met_complex_roots = False

    def solutions(self, equations: Vector, nonzero: Sequence[Number] = ()) -> Iterator[Assignment]:
        ring = common_ring([*equations, *nonzero])
        tops, bottoms = zip(*map(ring.split, [ZERO, *equations]), strict=True)
        units = [factor for one in (*bottoms, *(ring.split(n)[0] for n in nonzero)) for factor in _factors(one)]
        return self._branches(ring, list(tops), units, False)

    def _branches(
        self, ring: Ring, equations: list[fmpq_mpoly], units: list[fmpq_mpoly], is_basis: bool
    ) -> Iterator[Assignment]:
        """`units` are irreducible, and known not to vanish."""
        factored: list[list[fmpq_mpoly]] = []
        for equation in map(ring.reduced, equations):
            if not equation.is_zero():
                factors = [one for one in _factors(equation) if one not in units]
                if not factors:
                    return
                if factors not in factored:
                    factored.append(factors)
        if not factored:
            yield {}
            return
        factored.sort(key=lambda factors: sum(map(len, factors)))
        equations = [prod(factors[1:], start=factors[0]) for factors in factored]
        pivot = self._pivot(ring, [factors[0] for factors in factored if not factors[1:]], units)
        several = next((factors for factors in factored if factors[1:]), None)
        if several and (not pivot or pivot[2]):
            rest = [one for one, factors in zip(equations, factored, strict=True) if factors is not several]
            for k, factor in enumerate(several):
                yield from self._branches(ring, [factor, *rest], units + several[:k], is_basis)
        elif pivot:
            equation, index, doubtful = pivot
            yield from self._eliminated(ring, equation, index, equations, units + doubtful)
            for k, factor in enumerate(doubtful):
                rest = [one % factor if one is equation else one for one in equations]
                yield from self._branches(ring, [factor, *rest], units + doubtful[:k], is_basis)
        else:
            yield from self._nonlinear(ring, equations, units, is_basis)

    def _pivot(
        self, ring: Ring, equations: list[fmpq_mpoly], units: list[fmpq_mpoly]
    ) -> tuple[fmpq_mpoly, int, list[fmpq_mpoly]] | None:
        """An equation, an unknown in which it is linear, and the factors of the coefficient that may vanish."""
        choices = []
        for equation in equations:
            degrees = equation.degrees()
            ranks = {k: self._ranks[symbol] for k, symbol in enumerate(ring.symbols, 1) if degrees[k]}
            for index in (k for k in ranks if degrees[k] == 1):
                coefficient = equation.derivative(index)
                doubtful = [one for one in _factors(coefficient) if one not in units]
                cost = ranks[index] > min(ranks.values()), bool(doubtful), len(coefficient), len(equation), -index
                choices.append((cost, (equation, index, doubtful)))
        return min(choices, key=lambda choice: choice[0])[1] if choices else None

    def _eliminated(
        self, ring: Ring, pivot: fmpq_mpoly, index: int, equations: list[fmpq_mpoly], units: list[fmpq_mpoly]
    ) -> Iterator[Assignment]:
        def without(polynomial: fmpq_mpoly) -> fmpq_mpoly:
            degree = int(polynomial.degrees()[index])
            spend(len(polynomial) * len(pivot) ** degree)
            return ring.reduced(polynomial.resultant(pivot, index)) if degree else polynomial

        changed = [without(one) for one in units if one.degrees()[index]]
        if any(one.is_zero() for one in changed):
            return
        units = [one for one in units if not one.degrees()[index]] + [f for one in changed for f in _factors(one)]
        slope = pivot.derivative(index)
        # These are divided only after the substitution: a denominator without surds has the conjugate poles too.
        top = ring.quotient(slope * ring.context.gen(index) - pivot, ring.one)
        bottom = ring.quotient(slope, ring.one)
        for found in self._branches(ring, [without(one) for one in equations if one is not pivot], units, False):
            yield found | {ring.symbols[index - 1]: substitute(top, found) / substitute(bottom, found)}

    def _nonlinear(
        self, ring: Ring, equations: list[fmpq_mpoly], units: list[fmpq_mpoly], is_basis: bool
    ) -> Iterator[Assignment]:
        numbers, nonzero = ([ring.quotient(one, ring.one) for one in group] for group in (equations, units))
        single = next((one for one in numbers if len(symbols_of(one)) == 1), None)
        if single is not None:
            (symbol,) = symbols_of(single)
            others = [one for one in numbers if one is not single]
            polynomial = coefficients_in(single, symbol.name)
            for other in [one for one in others if symbols_of(one) == (symbol,)]:
                polynomial = polynomials.gcd(polynomial, coefficients_in(other, symbol.name))
                others.remove(other)
            roots = real_roots(polynomial) if polynomial[1:] else []
            self.met_complex_roots |= len(roots) < len(polynomial) - 1
            for root in roots:
                if ring.field.degree * root.minimal_polynomial.degree() > _HIGHEST_DEGREE:
                    self.is_complete = False
                    continue
                given = {symbol: root.exact_value()}
                rest, kept = ([substitute(one, given) for one in group] for group in (others, nonzero))
                if not any(map(is_zero, kept)):
                    for found in self.solutions(rest, [one for one in kept if symbols_of(one)]):
                        yield found | given
        elif not is_basis:
            yield from self._branches(ring, groebner_basis(ring, equations, "lex"), units, True)
        else:
            self.is_complete = False


def _factors(polynomial: fmpq_mpoly) -> list[fmpq_mpoly]:
    """Those with an unknown in them, each once, the shortest first."""
    spend(WORK_OF_FACTORING * len(polynomial))
    return sorted((one for one, _ in polynomial.factor()[1] if any(one.degrees()[1:])), key=len)
