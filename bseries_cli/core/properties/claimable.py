"""The properties that a file can claim, by their keys in the report of `analyze`."""

YES_OR_NO = (
    *("a_stable", "l_stable", "zero_stable", "stiffly_accurate", "first_same_as_last"),
    *("symplectic", "symmetric", "exact"),
)
AT_LEAST = (
    *("stage_order", "weak_stage_order", "effective_order", "ssp_coefficient"),
    *("real_stability_interval", "imaginary_stability_interval", "stability_angle"),
    *("symplectic_order", "symmetric_order", "energy_order", "conjugate_symplectic_order"),
)
AT_MOST = ("principal_error_norm",)
EQUAL_TO = ("r_infinity", "error_constant")
# These are equations, which can hold for all values of a method's parameters.
IDENTITIES = (
    *("stiffly_accurate", "first_same_as_last", "stage_order", "weak_stage_order"),
    *("r_infinity", "error_constant", "symplectic", "symmetric", "exact"),
)
SHAPES = ("explicit", "diagonally implicit", "linearly implicit", "implicit")
