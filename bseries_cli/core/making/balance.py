"""Finds the direction in which none of several linear terms is small.

For terms l_k·x with weights w_k that sum to 1, it maximizes the weighted geometric mean Π |l_k·x|^w_k on the sphere
|N x| = 1. A sum of squares would let one term vanish for the sake of the others, and a product does not.
"""

import numpy as np

from bseries_cli.core.methods.stepping import Array

_STARTS, _STEPS = 48, 120  # each pattern of the terms' signs has a maximum of its own
_SMOOTHING = 1e-3  # keeps the logarithm finite where a start lies on a zero of a term
_TIE = 1e-3  # maxima that are this close are equal, so that rounding does not choose between them
_GOOD_PIVOT = 0.618  # of the best one. No simple fraction, so that the ratios of a table do not tie with it


def balanced_direction(directions: Array, terms: Array, weights: Array, norm: Array) -> Array:
    """Return the best combination of the columns of `directions`. It does not depend on their choice as a basis.

    The rows of `terms` are the l_k, and `norm` is N.
    """
    orthonormal = np.linalg.qr(directions)[0]
    basis = orthonormal @ np.linalg.inv(np.linalg.qr(norm @ orthonormal, mode="r"))  # |N basis t| = |t|
    forms = terms @ basis
    forms = forms / np.linalg.norm(forms, axis=1, keepdims=True)

    def score(points: Array) -> Array:
        scores: Array = weights @ np.log(np.abs(forms @ points) ** 2 + _SMOOTHING**2)
        return scores

    starts = np.random.default_rng(0).standard_normal((len(norm), _STARTS))
    points = _normalized((norm @ basis).conj().T @ starts)
    lengths = np.full(_STARTS, 0.3)
    for _ in range(_STEPS):
        values = forms @ points
        gradients = forms.conj().T @ (weights[:, None] * values / (np.abs(values) ** 2 + _SMOOTHING**2))
        tried = _normalized(points + lengths * gradients)
        is_better = score(tried) > score(points)
        points = np.where(is_better, tried, points)
        lengths *= np.where(is_better, 1.3, 0.4)
    scores = score(points)
    direction: Array = basis @ points[:, np.argmax(scores > scores.max() - _TIE)]
    return direction


def _normalized(columns: Array) -> Array:
    normalized: Array = columns / np.linalg.norm(columns, axis=0)
    return normalized


def leading_coordinates(directions: Array) -> list[int]:
    """Return as many coordinates as there are directions, which determine a combination well. Late ones first."""
    rows, chosen = np.linalg.qr(directions)[0], []
    for _ in range(directions.shape[1]):
        sizes = np.linalg.norm(rows, axis=1)
        k = int(np.flatnonzero(sizes > _GOOD_PIVOT * sizes.max())[-1])
        unit = rows[k] / sizes[k]
        rows = rows - np.outer(rows @ unit.conj(), unit)
        chosen.append(k)
    return chosen
