"""Holds the `properties` of a method file against the method, with the evidence where one fails."""

import math
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, fmpq

from bseries_cli.core.accuracy.noise import Samples, Settled, settle, vanishes
from bseries_cli.core.accuracy.order import Judge
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import SYMMETRIC, SYMPLECTIC, Method
from bseries_cli.core.methods.definition import Claimed, Definition
from bseries_cli.core.numbers.approximation import ball, magnitude, rational_near, sign
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.properties.analysis import Analysis
from bseries_cli.core.properties.claimable import AT_LEAST, EQUAL_TO, IDENTITIES, YES_OR_NO
from bseries_cli.core.properties.facts import UNBOUNDED, Bound
from bseries_cli.core.properties.geometry import (
    FAILS,
    PROVED,
    QUALITIES,
    UNDECIDED,
    Reach,
    fails_on_linear_problems,
    geometry,
)
from bseries_cli.core.properties.stability import Stability
from bseries_cli.core.trees.kinds import GENERAL, highest_order

Evidence: TypeAlias = list[str | Settled]
_TELLING_DIGITS = 3  # a value with fewer is too vague to confirm a claim that only its uncertainty covers
_DEEPER_TREES = 100_000  # for a geometric claim on a method of high order


class UnsupportedClaim(BSeriesError):
    """No method of this kind has a verdict on the property."""


class Claim(NamedTuple):
    key: str
    text: str  # as it was typed
    holds: bool | None  # None if that cannot be told
    evidence: Evidence
    is_proved: bool = True


def judge_claims(definition: Definition, methods: Samples[Method], judge: Judge) -> list[Claim]:
    claimed_values = (claimed.value for claimed in definition.properties.values())
    names = list(dict.fromkeys([*definition.method.main_row().parameters(), *free_names(claimed_values)]))
    needs_values = BSeriesError(f"the claimed properties depend on {', '.join(names)}: give values with --set")
    if names and any(key not in IDENTITIES or claim.value is False for key, claim in definition.properties.items()):
        raise needs_values
    if reason := definition.method.why_no_series:
        raise BSeriesError(f"properties are claimed, but only the order of this method can be checked: {reason}")
    analysis, claims = Analysis(definition, methods, judge), []
    for key, claimed in definition.properties.items():
        if key.removesuffix("_order") in QUALITIES:
            claims.append(_geometric(key, claimed, analysis, judge.max_trees))
        elif judged := [_judged(key, claimed, *found) for found in _found(key, analysis)]:
            claims.append(min(judged, key=lambda claim: [False, None, True].index(claim.holds)))
        elif names:
            raise needs_values
        else:
            raise UnsupportedClaim(
                f"{key} is claimed, but is not supported for this method of kind {analysis.method.family}"
            )
    if names and not all(claim.holds and claim.is_proved for claim in claims):  # they may hold for some values
        raise needs_values
    return claims


def _found(key: str, analysis: Analysis) -> list[tuple[bool | int | Bound, Evidence]]:
    """For the method, or for each part that the claim is about. The evidence speaks against a claim of true."""
    if key in analysis.structure:
        return [(analysis.structure[key], _structural(key, analysis.methods))]
    if key == "weak_stage_order":
        return [(value, []) for value in analysis.weak_stage_order.values()]
    if key == "exact":
        return [(analysis.order.exact, ["its conditions hold only up to rounding"])]
    if key == "effective_order":
        return [(None if analysis.effective_order.status == UNDECIDED else analysis.effective_order.order, [])]
    if key == "principal_error_norm":
        return [(analysis.error.norm, [])] if analysis.error else []
    parts = [one for one in analysis.stability if key in one.facts]
    if key in ("a_stable", "l_stable", "r_infinity", "stability_angle"):  # claimed for the implicit parts of a pair
        parts = [one for one in parts if one.is_implicit] or parts
    return [(one.facts[key], _instability(key, one) if key in YES_OR_NO else []) for one in parts]


def _judged(key: str, claimed: Claimed, found: bool | int | Bound, against: Evidence) -> Claim:
    claim, wanted = partial(Claim, key, claimed.text), claimed.value
    if found is None:
        return claim(None, [])
    if isinstance(wanted, bool):
        return claim(found == wanted, against if wanted else ["the method has this property"])
    value = Settled(fmpq(found)) if isinstance(found, int) else found
    if isinstance(value, str) or isinstance(wanted, str):
        return claim(value == wanted or (value == UNBOUNDED and key in AT_LEAST), ["it is ", value])
    size = magnitude(value.value)
    allowed = magnitude(claimed.slack) + (
        10.0 ** (math.floor(math.log10(size)) + 1 - (value.digits or 60)) if size else 0
    )
    is_beyond = key not in EQUAL_TO and sign(value.value - wanted) == (1 if key in AT_LEAST else -1)
    miss = magnitude(value.value - wanted)
    if not is_beyond and magnitude(claimed.slack) < miss <= allowed and (value.digits or math.inf) < _TELLING_DIGITS:
        return claim(None, [])
    return claim(is_beyond or miss <= allowed, ["it is ", value])


def _geometric(key: str, claimed: Claimed, analysis: Analysis, max_trees: int) -> Claim:
    """Every method of order p has each quality through order p, and for an even p is symmetric through p + 1."""
    claim, methods, order = partial(Claim, key, claimed.text), analysis.methods, analysis.own_order.value
    quality, wanted = key.removesuffix("_order"), claimed.value
    is_for_all = wanted in (True, UNBOUNDED) if isinstance(wanted, bool | str) else False
    needed = order + 2 if isinstance(wanted, bool | str) else math.ceil(magnitude(wanted))
    kind = analysis.method.kind
    depth = max(analysis.depth, min(needed, highest_order(kind, min(_DEEPER_TREES, max_trees))))
    depth = min(depth, analysis.method.truncation or depth)
    implies_symmetry = quality == SYMMETRIC or (quality == SYMPLECTIC and kind.colors == 1)  # on linear problems
    is_deep = analysis.depth < needed <= (analysis.method.truncation or needed) and isinstance(wanted, bool | str)
    if implies_symmetry and is_deep and (failing := fails_on_linear_problems(methods, order, needed)):
        return claim(wanted is False, [f"it fails at order {failing} on linear problems"])
    reach = next(iter(geometry(methods, order, depth, [quality]).get(quality, [])), Reach(0, FAILS, GENERAL))
    if reach.status == PROVED:
        return claim(wanted is not False, ["it is proved"])
    if not isinstance(wanted, bool | str) and reach.order >= needed:
        return claim(True, [])
    if reach.status == FAILS:
        return claim(wanted is False, [f"it holds to order {reach.order}, and fails at order {reach.order + 1}"])
    if reach.status == UNDECIDED:
        return claim(None, [])
    if reach.order < needed:
        return claim(None, [f"it can be checked only through order {reach.order}, which does not tell"])
    return claim(is_for_all, [f"it holds through order {reach.order}, and is not proved beyond"], False)


def _instability(key: str, stability: Stability) -> Evidence:
    top, bottom = stability.function or ([], [])
    at_infinity = stability.facts.get("r_infinity")
    if at_infinity == UNBOUNDED:
        return ["|R(z)| grows without bound"]
    if key == "l_stable" and isinstance(at_infinity, Settled) and not is_zero(at_infinity.value):
        return ["R(∞) = ", at_infinity]
    if stability.facts.get("a_stable") is not False:
        return ["it does not damp stiff components to 0"]
    if not stability.unstable_at:
        return [stability.why_unstable or "its stability region does not hold the whole left half-plane"]
    x, y = stability.unstable_at
    place: Evidence = (
        [Settled(x, 6)]
        if is_zero(y)
        else [Settled(y, 6), " i"]
        if is_zero(x)
        else [Settled(x, 6), " + ", Settled(y, 6), " i"]
    )
    if not top:
        return ["solutions grow at, or next to, z = ", *place]
    point = acb(ball(x), ball(y))
    sizes = [abs(acb_poly([ball(one.value) for one in side])(point)) for side in (top, bottom)]
    if not sizes[1] > 0:
        return ["R has a pole at z = ", *place]
    return ["|R(z)| exceeds 1 by ", Settled(rational_near(sizes[0] / sizes[1] - 1), 3), " at z = ", *place]


def _structural(key: str, methods: Samples[Method]) -> Evidence:
    if key == "zero_stable":
        return ["a root lies outside the unit circle, or is repeated on it"]
    layouts = [method.layout() for method in methods]
    for position, defect in enumerate(zip(*(one.last_stage or [] for one in layouts), strict=True)):
        if not vanishes(defect):
            column = position % len(layouts[0].couplings[0]) + 1
            return [f"the last stage differs from the result in column {column}, by ", settle(defect)]
    return ["the first stage is not y"]
