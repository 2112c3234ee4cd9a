"""One reader for each `kind` of method file."""

from bseries_cli.inputs.families import series, steps, tableaux
from bseries_cli.inputs.families.family import Family

# Where `kind` is left out, the first family whose marks are all among the file's keys reads it.
FAMILIES: list[Family] = [
    series.SERIES,
    tableaux.ADDITIVE,
    tableaux.TRANSFORMED_ROSENBROCK,
    tableaux.ROSENBROCK,
    tableaux.NYSTROM,
    tableaux.TWO_DERIVATIVE,
    tableaux.CONTINUOUS_STAGE,
    steps.SPLITTING,
    steps.COMPOSITION,
    tableaux.RUNGE_KUTTA,
    series.AVERAGE_VECTOR_FIELD,
    series.EXACT_FLOW,
]
