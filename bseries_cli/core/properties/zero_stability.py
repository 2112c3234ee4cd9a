"""Whether the powers of a matrix stay bounded: the root condition."""

from itertools import chain, islice

from bseries_cli.core.accuracy.noise import Samples, all_zero, sure_sign
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers import matrices, polynomials
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, Matrix, Vector, is_zero
from bseries_cli.core.numbers.complex import conjugate, real_part
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.symbols import free_names


def is_zero_stable(methods: Samples[Method]) -> bool | None:
    """None if parameters or few digits hide it."""
    samples = [method.propagation() or [[ONE]] for method in methods]
    if free_names(chain(*samples[0])):
        return None
    with high_precision():
        # A repeated root on the circle is harmless where it has as many eigenvectors, as the minimal polynomial shows.
        verdict = _meets_root_condition(list(map(matrices.characteristic_polynomial, samples)))
        minimal = None if verdict else _minimal_polynomials(samples)
        return verdict if minimal is None else _meets_root_condition(minimal)


def _meets_root_condition(samples: Samples[Polynomial]) -> bool | None:
    """By Miller's form of the Schur-Cohn recursion."""
    on_circle = False
    while len(samples[0]) > 1:
        samples = [[value / one[-1] for value in one] for one in samples]
        reduced = [[a - one[0] * conjugate(b) for a, b in zip(one, one[::-1], strict=True)][1:] for one in samples]
        if (margin := sure_sign([real_part(one[-1]) for one in reduced])) > 0:
            samples = reduced
            continue
        is_mirrored = margin == 0 and all_zero(zip(*reduced, strict=True))
        if on_circle or not is_mirrored:
            return None if is_mirrored is None else False
        samples, on_circle = list(map(polynomials.derivative, samples)), True
    return True


def _minimal_polynomials(samples: Samples[Matrix]) -> Samples[Polynomial] | None:
    """The first power that depends on the lower ones, up to the noise. None if that is the characteristic one."""
    size = len(samples[0])
    # Each line is a power's entries, and then the combination of powers that the line stands for.
    powers, basis = [matrices.identity(size) for _ in samples], list[tuple[int, Matrix]]()
    for unit in matrices.identity(size):
        lines = [[*chain(*power), *unit] for power in powers]
        for pivot, earlier in basis:
            lines = [_without(line, other, pivot) for line, other in zip(lines, earlier, strict=True)]
        if all_zero(islice(zip(*lines, strict=True), size**2)):
            return [polynomials.trimmed(line[size**2 :]) for line in lines]
        basis.append((max(range(size**2), key=lambda k: magnitude(lines[0][k])), lines))
        if any(is_zero(line[basis[-1][0]]) for line in lines):
            break
        powers = list(map(matrices.product, powers, samples))
    return None


def _without(line: Vector, other: Vector, pivot: int) -> Vector:
    ratio = line[pivot] / other[pivot]
    return line if is_zero(ratio) else [a - ratio * b for a, b in zip(line, other, strict=True)]
