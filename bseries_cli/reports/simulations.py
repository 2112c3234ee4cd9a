"""The report of `simulate`."""

import math
from typing import Any

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.simulation.experiment import REFERENCE, Experiment, Run
from bseries_cli.reports.wording import counted
from bseries_cli.typeset.document import Block, Line, Paragraph, Report, Table, report_data


def _largest(values: Array) -> float | None:
    largest = float(abs(values).max())
    return largest if math.isfinite(largest) else None


def _run_data(run: Run, steps: int) -> dict[str, Any]:
    path = run.trajectory
    data: dict[str, Any] = {"role": run.role, "order": run.order, "label": run.label}
    data |= {"final_time": float(path.times[-1]), "final_state": path.states[-1].tolist()}
    if run.role != REFERENCE:
        data |= {
            "max_error": _largest(run.error),
            "final_error": _largest(run.error[-1:]) if len(run.error) == steps + 1 else None,
        }
    if run.from_method is not None:
        data["max_distance_from_method"] = _largest(run.from_method)
    data["drift"] = {name: _largest(drift) for name, drift in run.drifts.items()}
    return data | {"failure": path.failure._asdict() if path.failure else None}


def doubts(experiment: Experiment) -> list[str]:
    """What a reader must know before trusting the numbers."""
    failures = [(run.label, run.trajectory.failure) for run in experiment.runs]
    notes = [f"The {label} stopped at t = {one.time:.6g}: {one.reason}." for label, one in failures if one]
    if any(run.error.max() < 3 * experiment.uncertainty for run in experiment.runs[1:]):
        notes.append(
            f"The accurate solution is itself uncertain by up to {experiment.uncertainty:.0e}, so errors of that size "
            "or less cannot be trusted."
        )
    return notes


def simulation_report(title: str, experiment: Experiment, step: float, steps: int) -> Report:
    ode, runs = experiment.ode, [_run_data(run, steps) for run in experiment.runs]
    data = report_data(
        "simulate",
        name=title,
        ode=ode.name,
        variables=ode.variables,
        step=step,
        steps=steps,
        until=step * steps,
        runs=runs,
        reference_uncertainty=experiment.uncertainty,
        notes=doubts(experiment),
    )
    columns = {"max_error": "largest error", "final_error": "final error"}
    if any("max_distance_from_method" in run for run in runs):
        columns["max_distance_from_method"] = "distance from method"

    def blocks() -> list[Block]:
        rows = [
            [
                run["label"],
                *(
                    "-" if value is None else f"{value:.2e}"
                    for value in [*map(run.get, columns), *run["drift"].values()]
                ),
            ]
            for run in runs
        ]
        notes: list[Line] = [
            f"{counted(steps, 'step')} of {step:g}, until t = {step * steps:g}.",
            "Errors are Euclidean distances from the accurate solution. A drift is an invariant's largest change.",
            *doubts(experiment),
        ]
        return [
            Table(["run", *columns.values(), *(f"drift of {name}" for name in ode.invariants)], rows),
            Paragraph(notes),
        ]

    return Report(title, lambda: data, blocks)
