"""Real number fields. Each is Q(θ), for a θ that is an integer combination of the surds that generate it."""

from collections.abc import Iterable
from functools import cache, cached_property, lru_cache
from itertools import count, product
from math import prod
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.precision import high_precision

MAX_DEGREE = 64
_TOO_DEEP = f"the surds need a number field of degree above the limit of {MAX_DEGREE}: write some as decimals"


COSINE, POLYNOMIAL_ROOT = 0, -1  # in the place of a surd's `root`


class Surd(NamedTuple):
    """The positive `root`-th root of a number in `base`; or a COSINE, cos(π `argument`); or a POLYNOMIAL_ROOT.

    The `argument` of the last has its position among the real roots, and then the coefficients of its monic minimal
    polynomial. No file can spell such a root, so it is written as a decimal.
    """

    root: int
    argument: tuple[fmpq, ...]  # coefficients in the θ of `base`
    base: "NumberField"

    def ball(self) -> arb:
        if self.root == COSINE:
            return arb.cos_pi_fmpq(self.argument[0])
        if self.root == POLYNOMIAL_ROOT:
            return _real_roots(self.argument[1:], ctx.prec)[int(self.argument[0])]
        return self.base.ball(fmpq_poly(list(self.argument))).root(self.root)

    def rank(self) -> tuple[object, ...]:
        """Simple surds sort first, so that they are the ones that results are written in."""
        return len(self.base.images), self.root <= COSINE, self.root, self.argument, str(self.base.modulus)

    def equation(self, field: "NumberField") -> list[fmpq_poly]:
        """The lower coefficients of a monic polynomial over `field` that has this surd as a root."""
        if self.root == POLYNOMIAL_ROOT:
            return [fmpq_poly([value]) for value in self.argument[1:-1]]
        if self.root != COSINE:
            radicand = field.embed(fmpq_poly(list(self.argument)), self.base)
            return [-radicand] + [fmpq_poly()] * (self.root - 1)
        polynomial = cosine_polynomial(self.argument[0])
        return [fmpq_poly([value]) for value in polynomial.coeffs()[:-1]]


@lru_cache(64)
def _real_roots(coefficients: tuple[fmpq, ...], bits: int) -> list[arb]:
    with high_precision(bits):
        roots: Any = fmpq_poly(list(coefficients)).complex_roots()
        return sorted((root.real for root, _ in roots if root.imag == 0), key=arb.mid)


def cosine_polynomial(turn: fmpq) -> fmpq_poly:
    """The monic minimal polynomial of cos(π turn)."""
    period = int((turn / 2).q)
    if period > 16 * MAX_DEGREE:
        raise BSeriesError(_TOO_DEEP)
    polynomial = fmpq_poly(fmpz_poly.cos_minpoly(period))(fmpq_poly([0, 2]))
    return polynomial / polynomial.leading_coefficient()


class NumberField:
    """Its elements are polynomials in θ, reduced by `modulus`."""

    def __init__(self, modulus: fmpq_poly, images: dict[Surd, fmpq_poly], tower: list[tuple[Surd, int, int]]) -> None:
        self.modulus = modulus
        self.degree = modulus.degree()
        self.images = images  # every surd that was asked for, as an element
        self.tower = tower  # each surd with its multiple in θ and its degree
        self._thetas: dict[NumberField, fmpq_poly] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return field_with, (list(self.images),)

    def theta(self) -> arb:
        return sum((surd.ball() * multiple for surd, multiple, _ in self.tower), arb(0))

    def ball(self, element: fmpq_poly) -> arb:
        """An enclosure that is accurate to the working precision, whatever cancels."""
        wanted = ctx.prec
        for doubling in count(1):
            with high_precision(wanted << doubling):
                value = _evaluate(element, self.theta())
            if value.rel_accuracy_bits() >= wanted:
                break
        return value

    def theta_of(self, subfield: "NumberField") -> fmpq_poly:
        if subfield not in self._thetas:
            parts = (self.images[surd] * multiple for surd, multiple, _ in subfield.tower)
            self._thetas[subfield] = sum(parts, fmpq_poly())
        return self._thetas[subfield]

    def embed(self, element: fmpq_poly, subfield: "NumberField") -> fmpq_poly:
        return element if subfield is self else element(self.theta_of(subfield)) % self.modulus

    def in_surds(self, element: fmpq_poly) -> list[tuple[fmpq, list[tuple[Surd, int]]]]:
        """The element as a sum of rational multiples of products of powers of surds."""
        monomials, change_of_basis = self._surd_basis
        coordinates = change_of_basis * _columns([[element]], self.degree)
        return [pair for pair in zip(coordinates.entries(), monomials, strict=True) if pair[0]]

    @cached_property
    def _surd_basis(self) -> tuple[list[list[tuple[Surd, int]]], fmpq_mat]:
        powers = [[(surd, power) for power in range(degree)] for surd, _, degree in reversed(self.tower)]
        monomials = [[factor for factor in reversed(choice) if factor[1]] for choice in product(*powers)]
        one = fmpq_poly([1])
        elements = [prod((self.images[s] ** k for s, k in m), start=one) % self.modulus for m in monomials]
        return monomials, _columns([[element] for element in elements], self.degree).inv()


RATIONALS = NumberField(fmpq_poly([0, 1]), {}, [])


def field_with(surds: Iterable[Surd]) -> NumberField:
    return _field(tuple(sorted(set(surds), key=Surd.rank)))


@cache
def join(first: NumberField, second: NumberField) -> NumberField:
    return field_with([*first.images, *second.images])


@cache
def _field(surds: tuple[Surd, ...]) -> NumberField:
    return _adjoin(_field(surds[:-1]), surds[-1]) if surds else RATIONALS


def _adjoin(field: NumberField, surd: Surd) -> NumberField:
    """Finds a generator θ + k·surd of the algebra field[x]/(equation), then the factor that is a field."""
    if field.degree * surd.root > 2 * MAX_DEGREE:
        raise BSeriesError(_TOO_DEEP)
    equation = surd.equation(field)
    size, theta, zero, one = field.degree * len(equation), fmpq_poly([0, 1]), fmpq_poly(), fmpq_poly([1])
    if size > 4 * MAX_DEGREE:
        raise BSeriesError(_TOO_DEEP)
    padding = [zero] * (len(equation) - 2)
    for multiple in count(1):
        powers = [[one, zero, *padding]]
        for _ in range(size):
            last = powers[-1]
            terms = zip(last, [zero, *last], equation, strict=False)
            powers.append([(theta * a + (b - last[-1] * c) * multiple) % field.modulus for a, b, c in terms])
        wanted = [powers[-1], [theta % field.modulus, zero, *padding], [zero, one, *padding]]
        try:
            solved = _columns(powers[:-1], field.degree).solve(_columns(wanted, field.degree))
        except ZeroDivisionError:
            continue
        break
    top_power, old_theta, image = (fmpq_poly(row) for row in solved.transpose().tolist())
    modulus = _factor_at(theta**size - top_power, field, surd, multiple)
    if modulus.degree() > MAX_DEGREE:
        raise BSeriesError(_TOO_DEEP)
    images = {old: element(old_theta % modulus) % modulus for old, element in field.images.items()}
    step = (surd, multiple, modulus.degree() // field.degree)
    return NumberField(modulus, {**images, surd: image % modulus}, [*field.tower, step])


def _factor_at(polynomial: fmpq_poly, field: NumberField, surd: Surd, multiple: int) -> fmpq_poly:
    factors = [factor / factor.leading_coefficient() for factor, _ in polynomial.factor()[1]]
    precision = 64
    while len(factors) > 1:
        with high_precision(precision := 2 * precision):
            point = field.theta() + surd.ball() * multiple
            factors = [factor for factor in factors if _evaluate(factor, point).contains(arb(0))]
    return factors[0]


def _evaluate(polynomial: fmpq_poly, point: arb) -> arb:
    value = arb(0)
    for coefficient in reversed(polynomial.coeffs()):
        value = value * point + coefficient
    return value


def _columns(vectors: list[list[fmpq_poly]], degree: int) -> fmpq_mat:
    return fmpq_mat([[part[k] for part in vector for k in range(degree)] for vector in vectors]).transpose()
