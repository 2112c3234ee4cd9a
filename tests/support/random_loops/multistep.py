"""Linear multistep methods. See Hairer, Nørsett and Wanner, III.1 to III.5. Histories list the newest value first."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from support.random_loops.building import Method
from support.random_loops.interpolation import past_nodes, quadrature_weights, weights_from_moments
from support.random_loops.stepping import combination, solve_stage, starter


def weights_on_grid(build, k, formula):
    """A function from the last k step sizes to the rows of weights that `formula(nodes)` gives."""
    exact = formula(past_nodes([Fraction(1)] * k))
    constant = build.coefficients("weights", exact)
    if not build.unequal or (k > 1 and build.has("constant weights on unequal steps")):
        return lambda sizes: constant

    @lru_cache(maxsize=1024)
    def variable(sizes):
        rows = zip(formula(past_nodes(sizes)), constant, exact, strict=True)
        # What a fault does to the constant weights, it does to these.
        return [[w + (typed - float(right)) for w, typed, right in zip(*row, strict=True)] for row in rows]

    return variable


def with_history(random, build, k, order, step, record):
    """The loop of a k-step method, and a description of its start.

    `record(f, t, y)` is what is kept of each point, and `step(f, t, y, sizes, history)` gives the next y.
    """
    start, description = None, "no start"
    if k > 1:
        start, description = starter(random, build, order - 1)
    shared = k > 1 and build.has("shared arrays", "the two newest entries of the history")

    def advance(f, steps, y):
        history = []
        sizes = ()
        for t, h in steps:
            history = [record(f, t, y), *history[: k - 1]]
            sizes = (*sizes, h)[-k:]
            if len(history) < k:
                y = start(f, t, y, h)
                continue
            if shared:
                history[1] = history[0]
            y = step(f, t, y, sizes, history)
        return y

    return advance, description


def adams(random, build):
    corrects = random.random() < 0.5
    k = random.randint(1, 6)
    order = k + corrects

    def formula(nodes):
        if corrects:
            return [quadrature_weights(nodes, 0, 1), quadrature_weights([nodes[0] + 1, *nodes], 0, 1)]
        return [quadrature_weights(nodes, 0, 1)]

    weights = weights_on_grid(build, k, formula)
    end = build.nodes("the corrector's time", 1) if corrects else None

    def step(f, t, y, sizes, slopes):
        h = sizes[-1]
        rows = weights(sizes)
        predicted = y + h * combination(rows[0], slopes)
        if corrects:
            return y + h * combination(rows[1], [f(t + end * h, predicted), *slopes])
        return predicted

    advance, start = with_history(random, build, k, order, step, lambda f, t, y: f(t, y))
    name = "Adams PECE" if corrects else "Adams-Bashforth"
    return Method(f"{name}, {k} steps, {start}", order, advance)


def _bdf_weights(nodes):
    """α, β and γ of y_new = Σ α_j y_j + h β f_new, and f_new ≈ Σ γ_j f_j."""
    newest, *older = weights_from_moments([nodes[0] + 1, *nodes], lambda k: k)  # the derivative at 1
    return [[-weight / newest for weight in older], [1 / newest], weights_from_moments(nodes, lambda k: 1)]


def bdf(random, build):
    k = random.randint(1, 4 if build.unequal else 6)  # more steps are stable only if the sizes hardly change
    weights = weights_on_grid(build, k, lambda nodes: _bdf_weights(nodes)[:2])
    end = build.nodes("the new point's time", 1)

    def step(f, t, y, sizes, values):
        h = sizes[-1]
        alpha, (beta,) = weights(sizes)
        return solve_stage(f, t + end * h, combination(alpha, values), h * beta, y, build.tolerance)

    advance, start = with_history(random, build, k, k, step, lambda f, t, y: y)
    return Method(f"BDF{k}, {start}", k, advance, {"noise": build.tolerance})


def sbdf(random, build):
    """Ascher, Ruuth and Wetton (1995); Wang and Ruuth (2008) for unequal steps."""
    k = random.randint(1, 4)
    weights = weights_on_grid(build, k, _bdf_weights)

    def step(f, t, y, sizes, history):
        h = sizes[-1]
        alpha, (beta,), gamma = weights(sizes)
        values, slopes = zip(*history, strict=True)
        known = combination(alpha, values) + h * beta * combination(gamma, slopes)
        return solve_stage(f.parts[1], t + h, known, h * beta, y, build.tolerance)

    advance, start = with_history(random, build, k, k, step, lambda f, t, y: (y, f.parts[0](t, y)))
    return Method(f"SBDF{k}, {start}", k, advance, {"parts": 2, "noise": build.tolerance})


def _from_roots(random, build, name, parasitic_roots, implicit=False):
    """The method of the highest order whose ρ has the root 1 and these."""
    alpha = [-a for a in np.poly([Fraction(1), *parasitic_roots])[1:]]
    k = len(alpha)
    nodes = [Fraction(-j) for j in range(-implicit, k)]

    def moment(power):  # the formula is exact for y = x^(power + 1)
        return (1 - sum(a * Fraction(-j) ** (power + 1) for j, a in enumerate(alpha))) / (power + 1)

    beta = build.coefficients("beta", weights_from_moments(nodes, moment))
    alpha = build.coefficients("alpha", alpha)
    order = k + 2 * implicit  # the one implicit method here is Milne's, which gains an order by symmetry

    def step(f, t, y, sizes, history):
        h = sizes[-1]
        values, slopes = zip(*history, strict=True)
        known = combination(alpha, values) + h * combination(beta[implicit:], slopes)
        if implicit:
            return solve_stage(f, t + h, known, h * beta[0], y, build.tolerance)
        return known

    advance, start = with_history(random, build, k, order, step, lambda f, t, y: (y, f(t, y)))
    return Method(f"{name}, {start}", order, advance, {"noise": build.tolerance} if implicit else {})


def with_given_roots(random, build):
    roots = [Fraction(random.randint(-7, 6), 10) for _ in range(random.randint(1, 3))]
    for root in ["-5", "-1.5", "-1.1", "-1.03", "1.2"]:
        if build.has("a root outside the unit circle", root):
            roots[0] = Fraction(root)
    if len(roots) > 1 and build.has("a double root on the unit circle"):
        roots[:2] = [Fraction(-1)] * 2
    return _from_roots(random, build, f"an explicit multistep method with roots 1, {', '.join(map(str, roots))}", roots)


def weakly_stable(random, build):
    name, zeros, implicit = random.choice(
        [("leapfrog", 0, False), ("Nyström 3", 1, False), ("Nyström 4", 2, False), ("Milne-Simpson", 0, True)]
    )
    return _from_roots(random, build, name, [Fraction(-1)] + [Fraction(0)] * zeros, implicit)


def filtered_leapfrog(random, build):
    """Williams (2009). α = 1 is the Robert-Asselin filter, and only α = 1/2 keeps order 2."""
    alpha = random.choice([1, 0.75, 0.5, 0.5])
    order = 2 if alpha == 0.5 else 1
    nu = random.choice([0.01, 0.05, 0.2] if order == 2 else [0.1, 0.2, 0.4])
    start, description = starter(random, build, order - 1)
    name = f"filtered leapfrog, ν = {nu}, α = {alpha}, {description}"
    alpha = build.coefficients("alpha", alpha)
    leap = build.coefficients("the factor of h", 2)

    def advance(f, steps, y):
        before = None
        for t, h in steps:
            if before is None:
                before, y = y, start(f, t, y, h)
                continue
            after = before + leap * h * f(t, y)
            displacement = nu / 2 * (before - 2 * y + after)
            before, y = y + alpha * displacement, after + (alpha - 1) * displacement
        return y

    return Method(name, order, advance)
