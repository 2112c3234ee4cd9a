"""Pictures: a simulation's phase portrait, errors and invariants, and stability regions."""

import warnings
from io import BytesIO
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.properties.stability import Stability
from bseries_cli.core.simulation.evaluation import to_float
from bseries_cli.core.simulation.experiment import METHOD, MODIFIED, MODIFYING, REFERENCE, Experiment
from bseries_cli.typeset.escaping import escape_text

_COLORS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]  # Okabe and Ito's, safe for all eyes
_DASHES = ["--", "-.", ":"]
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
    """Shades where |R(z)| ≤ 1."""
    functions = [
        [np.array([to_float(c.value) for c in side][::-1]) for side in region.function] for _, region in regions
    ]
    left, right, height = (
        1.15 * max(values) for values in zip(*(_extent(*function) for function in functions), strict=True)
    )
    x, y = np.linspace(-left, right, 700), np.linspace(-height, height, 700)
    figure = Figure(figsize=(6, 6), layout="constrained")
    axes: Axes = figure.subplots()
    for (label, _), (top, bottom), color in zip(regions, functions, cycle(_COLORS), strict=False):
        size = _modulus(top, bottom, x + 1j * y[:, None])
        axes.contourf(x, y, size, [-1, 1 + 1e-12], colors=[color], alpha=0.22)
        if size.min() < 1 < size.max():
            axes.contour(x, y, size, [1], colors=[color], linewidths=1.3)
        axes.fill([], [], color=color, alpha=0.5, label=_literal(label))
    axes.axhline(0, color="black", linewidth=0.6)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.set(title="Stability region, |R(z)| ≤ 1", xlabel="Re z", ylabel="Im z", aspect="equal")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return _saved(figure, file_format)


def _modulus(top: Array, bottom: Array, points: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.abs(np.polyval(top, points) / np.polyval(bottom, points)), nan=1e9, posinf=1e9)


def _extent(top: Array, bottom: Array) -> tuple[float, float, float]:
    """How far the boundary reaches to the left, to the right and upwards; an unbounded one is cut off."""
    angles = np.linspace(0.01, np.pi, 120)
    boundary = np.concatenate([[0], *(np.roots(np.polysub(top, np.exp(1j * angle) * bottom)) for angle in angles)])
    boundary = boundary[np.abs(boundary) <= 4 * np.median(np.abs(boundary)) + 2]
    height = max(np.abs(boundary.imag).max(), 1.0)
    return max(-boundary.real.min(), 0.5 * height), max(boundary.real.max(), 0.3 * height), height
