"""Whether the powers of a matrix stay bounded: the root condition."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TypeAlias

from bseries_cli.core.accuracy.noise import Copies, Samples, all_zero, may_be_zero
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers import matrices, polynomials
from bseries_cli.core.numbers.approximation import magnitude, sign
from bseries_cli.core.numbers.base import ONE, Matrix, Number, Vector, is_zero, scalars
from bseries_cli.core.numbers.complex import conjugate, real_part
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.signs import points_between_roots
from bseries_cli.core.numbers.symbols import Symbol, free_names

_ZeroTest: TypeAlias = Callable[[Iterable[Samples[Number]]], bool | None]  # whether all are 0 up to rounding


def is_zero_stable(methods: Samples[Method]) -> bool | None:
    """Return None if few digits hide it, or if it may depend on the values of parameters."""
    samples = [method.propagation() or [[ONE]] for method in methods]
    names = free_names(chain(*samples[0]))
    if not names:
        verdict = _is_power_bounded(samples)
        if verdict and isinstance(methods, Copies):  # roots just outside the circle pass for noise among the copies
            return _is_power_bounded([method.propagation() or [[ONE]] for method in methods.one_by_one], _all_in_reach)
        return verdict
    if len(names) == 1 and all(verdict is False for verdict in _by_interval(samples, names[0])):
        return False
    return None


def has_zero_stable_interval(methods: Samples[Method]) -> bool:
    """Whether one parameter decides its zero-stability, and some interval of values is shown to give it."""
    samples = [method.propagation() or [[ONE]] for method in methods]
    names = free_names(chain(*samples[0]))
    return len(names) == 1 and any(_by_interval(samples, names[0]))


def _by_interval(samples: Samples[Matrix], name: str) -> Iterator[bool | None]:
    """Yield whether each interval of the parameter is zero-stable. One point decides between two crossings."""
    crossings = [part for entry in chain(*samples[0]) for part in scalars(entry)]  # for their poles
    crossings += _margins(matrices.characteristic_polynomial(samples[0]))
    for point in points_between_roots(crossings, name):
        at_point = partial(substitute, values={Symbol(name): point})
        yield _is_power_bounded([[list(map(at_point, row)) for row in matrix] for matrix in samples])


def _margins(polynomial: Polynomial) -> Iterator[Number]:
    """Yield the numbers whose signs steer the Schur-Cohn recursion. Where a root crosses the circle, one is 0."""
    while len(polynomial) > 1:
        polynomial = [value / polynomial[-1] for value in polynomial]
        reduced = _schur_transform(polynomial)
        if not is_zero(reduced[-1]):
            yield real_part(reduced[-1])
            polynomial = reduced
        elif all(map(is_zero, reduced)):
            polynomial = polynomials.derivative(polynomial)
        else:
            yield from (part for value in reduced for part in scalars(value))
            return


def _schur_transform(monic: Polynomial) -> Polynomial:
    return [a - monic[0] * conjugate(b) for a, b in zip(monic, monic[::-1], strict=True)][1:]


def _all_in_reach(quantities: Iterable[Samples[Number]]) -> bool:
    return all(map(may_be_zero, quantities))


def _is_power_bounded(samples: Samples[Matrix], are_zero: _ZeroTest = all_zero) -> bool | None:
    with high_precision():
        # A repeated root on the circle is harmless where it has as many eigenvectors, as the minimal polynomial shows.
        verdict = _meets_root_condition(list(map(matrices.characteristic_polynomial, samples)), are_zero)
        minimal = None if verdict else _minimal_polynomials(samples, are_zero)
        return verdict if minimal is None else _meets_root_condition(minimal, are_zero)


def _meets_root_condition(samples: Samples[Polynomial], are_zero: _ZeroTest) -> bool | None:
    """By Miller's form of the Schur-Cohn recursion."""
    on_circle = False
    while len(samples[0]) > 1:
        samples = [[value / one[-1] for value in one] for one in samples]
        reduced = list(map(_schur_transform, samples))
        margins = [real_part(one[-1]) for one in reduced]
        if (margin := sign(margins[0]) if are_zero([margins]) is False else 0) > 0:
            samples = reduced
            continue
        is_mirrored = margin == 0 and are_zero(zip(*reduced, strict=True))
        if on_circle or not is_mirrored:
            return None if is_mirrored is None else False
        samples, on_circle = list(map(polynomials.derivative, samples)), True
    return True


def _minimal_polynomials(samples: Samples[Matrix], are_zero: _ZeroTest) -> Samples[Polynomial] | None:
    """The first power that depends on the lower ones, up to the noise. None if that is the characteristic one."""
    size = len(samples[0])
    # Each line is a power's entries, and then the combination of powers that the line stands for.
    powers, basis = [matrices.identity(size) for _ in samples], list[tuple[int, Matrix]]()
    for unit in matrices.identity(size):
        lines = [[*chain(*power), *unit] for power in powers]
        for pivot, earlier in basis:
            lines = [_without(line, other, pivot) for line, other in zip(lines, earlier, strict=True)]
        if are_zero(islice(zip(*lines, strict=True), size**2)):
            return [polynomials.trimmed(line[size**2 :]) for line in lines]
        basis.append((max(range(size**2), key=lambda k: magnitude(lines[0][k])), lines))
        if any(is_zero(line[basis[-1][0]]) for line in lines):
            break
        powers = list(map(matrices.product, powers, samples))
    return None


def _without(line: Vector, other: Vector, pivot: int) -> Vector:
    ratio = line[pivot] / other[pivot]
    return line if is_zero(ratio) else [a - ratio * b for a, b in zip(line, other, strict=True)]
