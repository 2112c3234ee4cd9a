"""All real solutions of a small polynomial system, by eliminating what occurs linearly, and branching on factors."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from math import prod
from typing import Any, TypeAlias

from flint import arb, fmpq, fmpq_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ZERO, Number, Vector, is_zero
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.polynomials import coefficients_in
from bseries_cli.core.numbers.rational_functions import Ring, common_ring
from bseries_cli.core.numbers.real_roots import real_roots
from bseries_cli.core.numbers.symbols import Symbol, symbols_of

Assignment: TypeAlias = dict[Symbol, Number]  # in terms of the unknowns that stay free
_BUDGET, _LONGEST = 150_000, 2500  # terms: handled in all, and of one polynomial
_GROEBNER_LIMITS = 250, 400, 600  # of a basis: members, their terms, and their bits


class TooHard(Exception):
    pass


class Elimination:
    """Unknowns of a lower rank are eliminated first. After `solutions`, `is_complete` says whether none was lost."""

    def __init__(self, ranks: Mapping[Symbol, int]) -> None:
        self._ranks, self._left, self.is_complete = ranks, _BUDGET, True

    def spend(self, terms: int) -> None:
        self._left -= terms
        if self._left < 0 or terms > _LONGEST:
            raise TooHard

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
            self.spend(len(equation))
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
            if len(polynomial) * min(len(pivot) ** degree, 10**6) > 200 * _LONGEST:
                raise TooHard
            return ring.reduced(polynomial.resultant(pivot, index)) if degree else polynomial

        changed = [without(one) for one in units if one.degrees()[index]]
        if any(one.is_zero() for one in changed):
            return
        self.spend(max(map(len, changed), default=0))
        units = [one for one in units if not one.degrees()[index]] + [f for one in changed for f in _factors(one)]
        slope = pivot.derivative(index)
        value = ring.quotient(slope * ring.context.gen(index) - pivot, ring.one) / ring.quotient(slope, ring.one)
        for found in self._branches(ring, [without(one) for one in equations if one is not pivot], units, False):
            self.spend(len(pivot) * 10)
            yield found | {ring.symbols[index - 1]: substitute(value, found)}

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
            for root in real_roots(polynomial) if polynomial[1:] else []:
                given = {symbol: root.value()}
                if isinstance(given[symbol], arb) and any(symbol in symbols_of(one) for one in others):
                    self.is_complete = False  # no ball can prove that something vanishes
                    continue
                rest, kept = ([substitute(one, given) for one in group] for group in (others, nonzero))
                if not any(is_zero(one) or (isinstance(one, arb) and one.contains(arb(0))) for one in kept):
                    yield from (
                        found | given for found in self.solutions(rest, [one for one in kept if symbols_of(one)])
                    )
        elif not is_basis and (basis := groebner_basis(ring, equations, "lex")):
            yield from self._branches(ring, basis, units, True)
        else:
            self.is_complete = False


def _factors(polynomial: fmpq_mpoly) -> list[fmpq_mpoly]:
    """Those with an unknown in them, each once, the shortest first."""
    return sorted((one for one, _ in polynomial.factor()[1] if any(one.degrees()[1:])), key=len)


def groebner_basis(ring: Ring, equations: list[fmpq_mpoly], ordering: str) -> list[fmpq_mpoly] | None:
    """None if it grows too large. The field's generator, which is first in the ring, comes last."""
    context = fmpz_mpoly_ctx.get(("x", 1 + len(ring.symbols)), ordering)
    members = []
    for equation in [*equations, *([] if ring.modulus is None else [ring.modulus])]:
        content = reduce(fmpq.gcd, equation.coeffs())
        members.append(context.from_dict({powers[::-1]: (value / content).p for powers, value in equation.terms()}))
    basis: Any
    basis, is_whole = fmpz_mpoly_vec(members, context).buchberger_naive(limits=_GROEBNER_LIMITS)
    if not is_whole:
        return None
    return [
        ring.context.from_dict({powers[::-1]: value for powers, value in one.terms()}) for one in basis.autoreduction()
    ]
