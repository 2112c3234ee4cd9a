"""Bounds on input, far above real use. docs/limits.md explains them."""

FILE_BYTES = 16 * 2**20
REPORT_BYTES = 256 * 2**20  # a JSON report with a million trees
STAGES = 1000  # also the length of any list but a series' terms
PARTS = 100
NESTING = 50  # of lists, of brackets, and of files that include files
YAML_VALUES = 4_000_000
ALIASED_VALUES = 2_000_000
EXPRESSION_CHARACTERS = 200_000
DECIMAL_EXPONENT = 5000
NUMBER_BITS = 200_000
POLYNOMIAL_TERMS = 20_000
POLYNOMIAL_DEGREE = 1000
FUNCTION_DEPTH = 8
COUNTED_ORDER = 5000
SIMULATED_STEPS = 2_000_000
EQUATION_EXPONENTS = 100_000_000  # terms times unknowns in one equation of `conditions --stages`: over 2 GB to write
PROBED_ORDER = 12
