"""Holds the `properties` of a method file against the method, with the evidence where one fails."""

import math
from functools import cache
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, fmpq

from bseries_cli.core.accuracy.noise import Samples, Settled, fewest_digits, settle, vanishes
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import SYMMETRIC, SYMPLECTIC, Method
from bseries_cli.core.numbers.approximation import ball, log10, rational_near
from bseries_cli.core.numbers.base import Number, is_zero
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.properties.analysis import default_depth, stability_of, structure_of
from bseries_cli.core.properties.facts import Bound
from bseries_cli.core.properties.geometry import FAILS, PROVED, UNDECIDED, Reach, geometry
from bseries_cli.core.properties.shape import last_stage_defects
from bseries_cli.core.properties.stability import Stability
from bseries_cli.core.verdicts.verdict import Verdict

Evidence: TypeAlias = list[str | Settled]

_STRUCTURE = ("stiffly_accurate", "first_same_as_last", "stage_order", "zero_stable")


class Claim(NamedTuple):
    key: str
    claimed: bool | Number
    holds: bool | None  # None if the digits are too few to tell
    evidence: Evidence
    is_proved: bool = True


def judge_claims(verdict: Verdict, methods: Samples[Method], max_trees: int) -> list[Claim]:
    definition, order = verdict.definition, verdict.main.autonomous.value
    if names := definition.method.without_extras().parameters():
        raise BSeriesError(f"the claimed properties depend on {', '.join(names)}: give values with --set")
    structure, stability = cache(lambda: structure_of(methods)), cache(lambda: stability_of(methods, order))
    claims = []
    for key, claimed in definition.claimed_properties.items():
        if key in (SYMPLECTIC, SYMMETRIC):
            depth = default_depth(methods[0], order, max_trees)
            claims.append(_geometric(key, claimed, geometry(methods, order, depth, [key])[key][0]))
            continue
        # Of an implicit-explicit pair, stability is claimed for the implicit part.
        parts = [] if key in _STRUCTURE else [one for one in stability() if key in one.facts]
        implicit = [
            one for one, A in zip(parts, methods[0].couplings(), strict=False) if not is_lower(A, strictly=True)
        ]
        parts = implicit if implicit and key.endswith("_stable") else parts
        judged = [_judged(key, claimed, part.facts[key], _instability(key, part)) for part in parts]
        judged += (
            [_judged(key, claimed, structure()[key], _structural(key, methods))]
            if key in _STRUCTURE and key in structure()
            else []
        )
        if not judged:
            raise BSeriesError(
                f"{key} is claimed, but has no meaning for this method of kind {definition.method.family}"
            )
        claims.append(min(judged, key=lambda claim: {False: 0, None: 1, True: 2}[claim.holds]))
    return claims


def _judged(key: str, claimed: bool | Number, found: bool | int | Bound, against: Evidence) -> Claim:
    if found is None:
        return Claim(key, claimed, None, [])
    if isinstance(claimed, bool):
        return Claim(key, claimed, found == claimed, against if claimed else ["the method has this property"])
    if isinstance(found, str):
        return Claim(key, claimed, True, [])
    value = found if isinstance(found, Settled) else Settled(fmpq(found))
    near = rational_near(value.value)
    error = fmpq(10) ** (math.floor(log10(near)) + 1 - (value.digits or 60)) if near else 0
    return Claim(key, claimed, near + error >= rational_near(claimed), ["it is ", value])


def _geometric(key: str, claimed: bool | Number, reach: Reach) -> Claim:
    if reach.status == FAILS:
        return Claim(
            key, claimed, not claimed, [f"it holds to order {reach.order}, and fails at order {reach.order + 1}"]
        )
    words = (
        "it is proved" if reach.status == PROVED else f"it holds through order {reach.order}, and is not proved beyond"
    )
    return Claim(key, claimed, None if reach.status == UNDECIDED else bool(claimed), [words], reach.status == PROVED)


def _instability(key: str, stability: Stability) -> Evidence:
    top, bottom = stability.function or ([], [])
    limit: Evidence = []
    if top and len(top) >= len(bottom):
        digits = fewest_digits([top[-1], bottom[-1]])
        ratio = Settled(top[-1].value / bottom[-1].value, digits and max(digits - 1, 1))
        limit = ["R(∞) = ", ratio] if len(top) == len(bottom) else ["|R(z)| grows without bound"]
    if limit and (key == "l_stable" or len(top) > len(bottom)):
        return limit
    if not stability.unstable_at:
        reason = "R has a pole in the left half-plane" if stability.pole_on_the_left else "it is not zero-stable"
        return [reason if stability.facts["a_stable"] is False else "it does not damp stiff components to 0"]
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
    return ["|R(z)| exceeds 1 by ", Settled(rational_near(sizes[0] / sizes[1] - 1), 3), " at z = ", *place]


def _structural(key: str, methods: Samples[Method]) -> Evidence:
    samples = [stages for method in methods if (stages := method.own_stages())]
    if key == "zero_stable" or not samples:
        return ["a root lies outside the unit circle, or is repeated on it"]
    for position, defect in enumerate(zip(*map(last_stage_defects, samples), strict=True)):
        if not vanishes(defect):
            return [
                f"the last stage differs from the result in column {position % samples[0].size + 1}, by ",
                settle(defect),
            ]
    return ["the first stage is not y"]
