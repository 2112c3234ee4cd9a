"""One reader for each `kind` of method file."""

from bseries_cli.inputs.families import blocks, functions, series, several_values, steps, storage_forms, tableaux
from bseries_cli.inputs.families.family import Family

# Where `kind` is left out, the first family whose marks all fit the file's keys reads it.
FAMILIES: list[Family] = [
    series.SERIES,
    storage_forms.SHU_OSHER,
    several_values.MULTISTEP,
    several_values.GENERAL_LINEAR,
    functions.INFINITESIMAL_STEP,
    functions.MRI_GARK,
    tableaux.ADDITIVE,
    tableaux.TRANSFORMED_ROSENBROCK,
    tableaux.ROSENBROCK,
    tableaux.NYSTROM,
    tableaux.TWO_DERIVATIVE,
    tableaux.CONTINUOUS_STAGE,
    steps.SPLITTING,
    steps.COMPOSITION,
    storage_forms.THREE_REGISTERS,
    storage_forms.WILLIAMSON,
    storage_forms.VAN_DER_HOUWEN,
    tableaux.RUNGE_KUTTA,
    functions.EXPONENTIAL,
    functions.EXPONENTIAL_ROSENBROCK,
    blocks.GARK,
    blocks.CROUCH_GROSSMAN,
    blocks.LOW_STORAGE_LIE,
    blocks.COMMUTATOR_FREE,
    series.AVERAGE_VECTOR_FIELD,
    series.EXACT_FLOW,
]
