"""Gröbner bases by Buchberger's algorithm. FLINT has its own, but a budget cannot interrupt that."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import combinations

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from bseries_cli.core.budget import WORK, OverBudget, spend
from bseries_cli.core.numbers.rational_functions import Ring

# A basis that has grown beyond one of these rarely ends in time.
_MOST_MEMBERS, _MOST_TERMS, _MOST_BITS = 250, 400, 600

Powers = tuple[int, ...]


def groebner_basis(ring: Ring, equations: Sequence[fmpq_mpoly], ordering: str) -> list[fmpq_mpoly]:
    """Return the reduced basis, or raise OverBudget. The field's generator, which is first in the ring, comes last."""
    context = fmpq_mpoly_ctx.get(("x", 1 + len(ring.symbols)), ordering)
    members = [*equations, *([] if ring.modulus is None else [ring.modulus])]
    basis = _buchberger([_reversed(member, context) for member in members])
    return [_reversed(member, ring.context) for member in _reduced(basis)]


def _reversed(polynomial: fmpq_mpoly, context: fmpq_mpoly_ctx) -> fmpq_mpoly:
    return context.from_dict({powers[::-1]: value for powers, value in polynomial.terms()})


def _buchberger(members: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
    basis = [member / member.leading_coefficient() for member in members]
    leads = [_lead(member) for member in basis]
    waiting = set(combinations(range(len(basis)), 2))
    queue = sorted((_rank(leads[i], leads[j]), i, j) for i, j in waiting)
    while queue:
        spend(len(basis))
        _, i, j = heappop(queue)
        waiting.remove((i, j))
        common = _lcm(leads[i], leads[j])
        are_coprime = sum(common) == sum(leads[i]) + sum(leads[j])
        # Buchberger's chain criterion: the pairs of both with a third member, which are done, imply this one.
        thirds = (k for k, lead in enumerate(leads) if k not in (i, j) and _divides(lead, common))
        if are_coprime or any(_pair(i, k) not in waiting and _pair(j, k) not in waiting for k in thirds):
            continue
        rest = _remainder(_raised_to(basis[i], common) - _raised_to(basis[j], common), basis)
        if rest.is_zero():
            continue
        rest /= rest.leading_coefficient()
        if rest.is_constant():
            return [rest]
        bits = max(value.height_bits() for value in rest.coeffs())
        if len(basis) >= _MOST_MEMBERS or len(rest) > _MOST_TERMS or bits > _MOST_BITS:
            raise OverBudget(WORK)
        leads.append(_lead(rest))
        for k in range(len(basis)):
            waiting.add((k, len(basis)))
            heappush(queue, (_rank(leads[k], leads[-1]), k, len(basis)))
        basis.append(rest)
    return basis


def _reduced(basis: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
    minimal: list[fmpq_mpoly] = []
    for member in sorted(basis, key=lambda member: sum(_lead(member))):
        if not any(_divides(_lead(kept), _lead(member)) for kept in minimal):
            minimal.append(member)
    return [_remainder(member, minimal[:k] + minimal[k + 1 :]) for k, member in enumerate(minimal)]


def _remainder(polynomial: fmpq_mpoly, divisors: list[fmpq_mpoly]) -> fmpq_mpoly:
    while not polynomial.is_zero():
        before = polynomial
        spend(len(polynomial) * len(divisors))
        for divisor in divisors:
            polynomial %= divisor
        if polynomial == before:
            break
    return polynomial


def _raised_to(member: fmpq_mpoly, powers: Powers) -> fmpq_mpoly:
    """Return the multiple of a member that has this leading term."""
    missing = tuple(wanted - own for wanted, own in zip(powers, _lead(member), strict=True))
    return member * member.context().from_dict({missing: 1})


def _lead(polynomial: fmpq_mpoly) -> Powers:
    return tuple(map(int, polynomial.monomial(0)))


def _lcm(first: Powers, second: Powers) -> Powers:
    return tuple(map(max, first, second))


def _rank(first: Powers, second: Powers) -> Powers:
    """Pairs are taken in the graded reverse lexicographic order of their common multiples: the normal strategy."""
    common = _lcm(first, second)
    return sum(common), *(-power for power in reversed(common))


def _divides(first: Powers, second: Powers) -> bool:
    return all(map(int.__le__, first, second))


def _pair(i: int, j: int) -> tuple[int, int]:
    return min(i, j), max(i, j)
