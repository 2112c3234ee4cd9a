"""Pictures: a simulation's phase portrait, errors and invariants, and stability regions."""

import warnings
from functools import reduce
from io import BytesIO
from itertools import cycle
from typing import Any

import numpy as np
from flint import fmpq_poly
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import rational_near
from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.properties.facts import UNBOUNDED
from bseries_cli.core.properties.stability import Stability
from bseries_cli.core.simulation.evaluation import to_float
from bseries_cli.core.simulation.experiment import METHOD, MODIFIED, MODIFYING, REFERENCE, Experiment
from bseries_cli.typeset.escaping import escape_text

_COLORS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]  # Okabe and Ito's, safe for all eyes
_DASHES = ["--", "-.", ":"]
_SHORT = 16
_RUNAWAY = 10  # times the size of the accurate solution


def _literal(text: str) -> str:
    return escape_text(text).replace("$", r"\$").lstrip("_")


def _saved(figure: Figure, file_format: str) -> bytes:
    buffer = BytesIO()
    with warnings.catch_warnings(action="ignore"):  # about letters that the font lacks
        figure.savefig(buffer, format=file_format, dpi=110)
    return buffer.getvalue()


def _within(values: Array, states: Array, bound: float) -> Array:
    """Blanks the values where a run has run away, which would shrink all others to a dot. Its error still shows."""
    return np.where(np.abs(states).max(axis=1) <= bound, values.T, np.nan).T


def simulation_plot(experiment: Experiment, title: str, file_format: str) -> bytes:
    ode = experiment.ode
    figure = Figure(figsize=(4.2 * (2 + len(ode.invariants)), 4.5), layout="constrained")
    portrait, errors, *invariants = figure.subplots(1, 2 + len(ode.invariants))
    colors, dashes = cycle(_COLORS), cycle(_DASHES)
    bound = _RUNAWAY * (np.abs(experiment.runs[0].outline.states).max() or np.inf)
    for run in experiment.runs:
        times, states = run.outline.times, _within(run.outline.states, run.outline.states, bound)
        style = {"color": "black" if run.role == REFERENCE else next(colors), "linewidth": 1.2}
        style["linestyle"] = next(dashes) if run.role == MODIFIED else "-"
        dots = {"marker": "o", "markersize": 2.5, "linewidth": 0.5} if run.role == METHOD and len(times) < 1000 else {}
        if run.role == REFERENCE:
            style["zorder"] = 3
        else:
            error = run.error[1:]
            errors.semilogy(run.trajectory.times[1 : len(error) + 1], np.where(error > 0, error, np.nan), **style)
        if run.role in (METHOD, MODIFYING) and len(times) >= 1000:
            dots = {"marker": ".", "markersize": 1.5, "linestyle": "none"}  # lines would hide one another
        path = (times, states[:, 0]) if len(ode.variables) == 1 else (states[:, 0], states[:, 1])
        portrait.plot(*path, label=_literal(run.label), **(style | dots))
        for axes, drift in zip(invariants, run.drifts.values(), strict=True):
            axes.plot(run.trajectory.times, _within(drift, run.trajectory.states, bound), **style)
    time = ode.time or "t"
    labels = [time, *ode.variables] if len(ode.variables) == 1 else ode.variables
    portrait.set(title="Solution" if len(ode.variables) == 1 else "Phase portrait", xlabel=labels[0], ylabel=labels[1])
    errors.set(title="Distance from the accurate solution", xlabel=time)
    for axes, name in zip(invariants, ode.invariants, strict=True):
        axes.set(title=f"Drift of {_literal(name)}", xlabel=time)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    figure.suptitle(_literal(title))
    figure.legend(loc="outside lower center", ncols=min(len(experiment.runs), 5), frameon=False, markerscale=2)
    return _saved(figure, file_format)


def stability_plot(regions: list[tuple[str, Stability]], file_format: str) -> bytes:
    """Shades where no solution of y' = λy grows."""
    polynomials = [_polynomial(region) for _, region in regions]
    extents = [
        _extent(one, region.facts["real_stability_interval"] == UNBOUNDED)
        for one, (_, region) in zip(polynomials, regions, strict=True)
    ]
    # Bounded regions set the frame, and an unbounded one may widen it only so far.
    sizes = [
        max(one)
        for one, (_, region) in zip(extents, regions, strict=True)
        if region.facts["real_stability_interval"] != UNBOUNDED
    ]
    extents = list(map(tuple, np.minimum(extents, 1.5 * max(sizes, default=np.inf))))
    left, right, height = (1.15 * max(values) for values in zip(*extents, strict=True))
    x, y = np.linspace(-left, right, 500), np.linspace(-height, height, 500)
    figure = Figure(figsize=(6.5, 1.3 + min(max(12 * height / (left + right), 2), 6.5)), layout="constrained")
    axes: Axes = figure.subplots()
    for (label, _), polynomial, color in zip(regions, polynomials, cycle(_COLORS), strict=False):
        size = _growth(polynomial, x + 1j * y[:, None])
        axes.contourf(x, y, size, [-1, 1 + 1e-9], colors=[color], alpha=0.22)
        if size.min() < 1 < size.max():
            axes.contour(x, y, size, [1], colors=[color], linewidths=1.3)
        axes.fill([], [], color=color, alpha=0.5, label=_literal(label))
    axes.axhline(0, color="black", linewidth=0.6)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.set(title="Stability region", xlabel="Re z", ylabel="Im z", aspect="equal" if left < 8 * height else "auto")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return _saved(figure, file_format)


def _polynomial(region: Stability) -> list[Vector]:
    """π(w, z) by powers of w. For a one-step method that is Q(z) w − P(z)."""
    if region.function:
        return [[-one.value for one in region.function[0]], [one.value for one in region.function[1]]]
    return [[one.value for one in row] for row in region.polynomial or []]


def _values(polynomial: Vector, points: Array) -> Array:
    """Many stages cancel too much in doubles."""
    if len(polynomial) <= _SHORT:
        return np.polyval([to_float(value) for value in polynomial[::-1]], points)
    with high_precision():
        with_multiplicities: Any = fmpq_poly(list(map(rational_near, polynomial))).complex_roots()
    roots = [complex(root) for root, times in with_multiplicities for _ in range(times)]
    scale = abs(to_float(polynomial[0]))
    return np.sign(to_float(polynomial[0])) * reduce(
        lambda value, root: value * (1 - points / root), roots, scale + 0 * points
    )


def _growth(polynomial: list[Vector], points: Array) -> Array:
    """The largest modulus of a root w."""
    with np.errstate(all="ignore"):
        *lower, leading = (_values(row, points) for row in polynomial)
        companion = np.zeros((*points.shape, len(lower), len(lower)), complex) + np.eye(len(lower), k=1)
        companion[..., -1, :] = np.nan_to_num(
            -np.stack(lower, axis=-1) / leading[..., None], nan=1e9, posinf=1e9, neginf=1e9
        )
        return np.minimum(
            np.abs(companion[..., 0] if len(lower) == 1 else np.linalg.eigvals(companion)).max(axis=-1), 1e3
        )


def _extent(polynomial: list[Vector], is_unbounded: bool) -> tuple[float, float, float]:
    """How far the boundary reaches to the left, to the right and upwards. One that goes to infinity sets no size."""
    points = np.geomspace(0.01, 1e5, 400)[:, None] * np.exp(1j * np.linspace(0, np.pi, 91))
    is_stable = _growth(polynomial, points) <= 1 + 1e-9
    if is_unbounded:
        inner = points[~is_stable]
        inner = inner if inner.size and np.abs(inner).max() < 100 else np.array([2 + 2j])
        height = max(inner.imag.max(), 1.0)
        return max(-inner.real.min(), 0.6 * height), max(inner.real.max(), 1.0), height
    inner = np.append(points[is_stable & (np.abs(points) < 1e4)], 0.8j)
    height = inner.imag.max()
    return max(-inner.real.min(), 0.5 * height), max(inner.real.max(), 0.3 * height), height
