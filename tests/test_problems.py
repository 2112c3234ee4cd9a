"""The order on each class of problems, against the method's literal step on a problem of that class."""

import mpmath as mp
import pytest
import sympy
from support.reading import bundled


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(90):
        yield


def numbers(keys, array, **values):
    names = {"phi": lambda k, x: (sympy.exp(x) - sum(x**n / sympy.factorial(n) for n in range(k))) / x**k, **values}
    for name, text in keys.get("let", {}).items():
        names[name] = sympy.sympify(text, names)
    if isinstance(array, list):
        return [numbers(keys, one, **values) for one in array]
    return mp.mpf(sympy.sympify(array, names).n(90))


def square(keys, key, **values):
    size = len(keys["b"])
    return mp.matrix([[*row, *[0] * (size - len(row))] for row in numbers(keys, keys[key], **values)])


def combined(weights, vectors):
    return sum((weight * vector for weight, vector in zip(weights, vectors, strict=False)), 0 * vectors[0])


def step(keys, f, t, y, h, mass=None):
    """Of M y' = f(t, y), by a Runge-Kutta or a Rosenbrock method."""
    A, b, size, mass = square(keys, "A"), numbers(keys, keys["b"]), len(y), mass or mp.eye(len(y))
    stages, c = range(len(b)), [sum(A[i, :]) for i in range(len(b))]
    if keys["kind"] == "rk":

        def defects(*flat):
            k = [mp.matrix(flat[i * size : (i + 1) * size]) for i in stages]
            return [x for i in stages for x in mass * k[i] - h * f(t + c[i] * h, y + combined(A[i, :], k))]

        flat = mp.findroot(defects, [0] * (size * len(b)), verify=False)
        return y + combined(b, [mp.matrix(list(flat)[i * size : (i + 1) * size]) for i in stages])
    Gamma = (
        square(keys, "Gamma")
        if "Gamma" in keys
        else (mp.eye(len(b)) / numbers(keys, keys["gamma"]) - square(keys, "C")) ** -1
    )
    if "C" in keys:
        A, b = A * Gamma, list(mp.matrix([b]) * Gamma)
    J = mp.matrix(
        [
            [mp.diff(lambda x, i=i, j=j: f(t, y + x * mp.eye(size)[:, j])[i], 0) for j in range(size)]
            for i in range(size)
        ]
    )
    by_time, k = mp.matrix([mp.diff(lambda s, i=i: f(s, y)[i], t) for i in range(size)]), [0 * y]
    for i in stages:
        known = f(t + sum(A[i, :]) * h, y + combined([0, *A[i, :]], k)) + J * combined([0, *Gamma[i, :]], k)
        k.append(mp.lu_solve(mass - h * Gamma[i, i] * J, h * (known + h * sum(Gamma[i, :]) * by_time)))
    return y + combined([0, *b], k)


def slope(error, n):
    return round(float(mp.log(error(n) / error(2 * n), 2)))


def global_order(keys, f, exact, mass=None):
    def error(n):
        y, h = exact(0), mp.mpf(1) / 4 / n
        for k in range(n):
            y = step(keys, f, k * h, y, h, mass)
        return mp.norm(y - exact(n * h))

    return slope(error, 16)


@pytest.mark.parametrize("name", "rodas3 rodas3p ros2 radau_ia3 gauss4 sdirk3 lobatto_iiia4".split())
def test_a_dae(cli, name):
    """y' = −z², 0 = z³ − y⁶ + z − y², with z = y² and y = (1 + 3t)^(−1/3)."""
    found = global_order(
        bundled(name),
        lambda t, u: mp.matrix([-(u[1] ** 2), u[1] ** 3 - u[0] ** 6 + u[1] - u[0] ** 2]),
        lambda t: mp.matrix([mp.cbrt(1 + 3 * t) ** -1, mp.cbrt(1 + 3 * t) ** -2]),
        mp.diag([1, mp.mpf(10) ** -40 if name == "lobatto_iiia4" else 0]),
    )
    assert cli.order(f"{name} --problem dae")["order"] == found


@pytest.mark.parametrize("name", "rodas3 rodas3p ros2 radau_ia3 radau_iia5 sdirk3 sdirk4".split())
def test_the_problem_of_prothero_and_robinson(cli, name):
    rate = -(mp.mpf(10) ** 25)
    found = global_order(
        bundled(name), lambda t, y: rate * (y - mp.exp(t)) + mp.exp(t), lambda t: mp.matrix([mp.exp(t)])
    )
    assert cli.order(f"{name} --problem prothero-robinson")["order"] == found


NARROW = {
    "linear": lambda t, y: mp.matrix([y[1] + 1, y[1] - 2 * y[0]]),
    "linear-forced": lambda t, y: mp.matrix([y[1] + mp.exp(t), y[1] - 2 * y[0] + mp.sin(2 * t + 1)]),
    "linear-varying": lambda t, y: mp.matrix([y[1] * mp.exp(t), y[1] * t - 2 * y[0] * mp.cos(t + 1)]),
    "quadratic": lambda t, y: mp.matrix([y[1] * y[0] + 1, y[1] ** 2 - 2 * y[0] ** 2]),
    "scalar": lambda t, y: mp.matrix([mp.exp(y[0] * (t + 1)) + t**3 * y[0]]),
    "scalar-autonomous": lambda t, y: mp.matrix([mp.exp(y[0]) + mp.sin(2 * y[0])]),
}
LINEAR_FOUR = {"kind": "rk", "A": [[], ["1/4"], [0, "1/3"], [0, 0, "1/2"]], "b": [0, 0, 0, 1]}


@pytest.mark.parametrize("problem", NARROW)
@pytest.mark.parametrize("keys", [bundled("butcher_scalar5"), LINEAR_FOUR, bundled("ros2")], ids=["5", "4", "ros2"])
def test_a_narrower_class(cli, keys, problem):
    f, y = NARROW[problem], mp.matrix([0.5] if "scalar" in problem else [0.5, 0.75])

    def error(n):
        h = mp.mpf(1) / n
        return mp.norm(step(keys, f, 0, y, h) - step(bundled("butcher6"), f, 0, y, h))

    assert cli.order(f"{cli.file(keys)} --problem {problem}")["order"] == slope(error, 10**4) - 1


@pytest.mark.parametrize(
    ("name", "weakened"), [("etd2rk", 2), ("etd4rk", 2), ("krogstad", 3), ("hochbruck_ostermann4", 4)]
)
def test_the_stiff_order_with_hl_fixed(cli, name, weakened):
    keys, zs = bundled(name), [-2, -7]
    A, b = (
        [square(keys, "A", z=sympy.Integer(z)) for z in zs],
        [numbers(keys, keys["b"], z=sympy.Integer(z)) for z in zs],
    )

    def error(n):
        """Along the solution from y = 0, g is (exp(t), exp(2t)), which stays smooth however large L is."""
        h, slopes = mp.mpf(1) / n, []

        def exact(t):
            return [(mp.exp(k * t) - mp.exp(z * t / h)) / (k - z / h) for k, z in enumerate(zs, 1)]

        def advanced(rows):
            return [h * sum(w * one[d] for w, one in zip(rows[d], slopes, strict=False)) for d in (0, 1)]

        for i, time in enumerate(numbers(keys, keys["c"])):
            t = time * h
            u, v = mp.matrix(advanced([one[i, :] for one in A])) - mp.matrix(exact(t))
            slopes.append([mp.exp(t) + v + u**2, mp.exp(2 * t) + 3 * u * (1 + t)])
        return mp.norm(mp.matrix(advanced(b)) - mp.matrix(exact(h)))

    result = cli.order(f"{name} --problem parabolic")
    assert (result["strong_order"], result["order"]) == (slope(error, 10**4) - 1, weakened)


def test_unequal_steps(cli):
    keys = bundled("bdf2_variable")
    times, alpha, beta = (numbers(keys, keys[key], r=sympy.Rational(7, 3)) for key in ("times", "alpha", "beta"))

    def error(n):
        return abs(sum((a - b / n) * mp.exp(t / n) for t, a, b in zip(times, alpha, beta, strict=True)))

    result = cli.order("bdf2_variable")
    assert result["order"] == slope(error, 10**4) - 1 == 2 and "zero_stable" not in result
    assert "steps are unequal" in cli.error("series bdf2_variable")
    constant = {"order": 2, "times": ["-1/2", 0, 1], "alpha": [0, -1, 1], "beta": ["-1/2", "3/2"]}
    assert cli.order(cli.file(constant), status=1)["order"] == 1


def test_a_wrong_d_is_named(cli):
    result = cli.order(cli.file(bundled("rodas3p") | {"d": [0] * 5, "orders": {}}), status=1)
    assert (result["order"], result["nonautonomous_order"]) == (3, 1)
    assert "[1/3, -1/9, 1, 0, 0]" in result["suggestions"][0]["message"]


def test_a_claim_on_a_class_is_listed_and_diagnosed(cli):
    keys = bundled("butcher_scalar5")
    del keys["order"]
    keys["A"][4][1] = "259/2050"
    result = cli.order(cli.file(keys), status=1)
    assert set(result["failed_claims"]) == {"orders.scalar", "orders.linear"}
    assert result["suggestions"][0]["message"] == "A[5,2] should be 259/2500, not 259/2050."
    result = cli.order(cli.file(bundled("sdirk3") | {"orders": {"dae": 3}}), status=1)
    assert result["failed_conditions"][0]["condition"] == "Σ b_i w_ij c_j² = 1" and not result["suggestions"]


def test_a_narrower_class_is_pointed_to(cli):
    assert {"scalar", "linear"} <= set(cli.order("butcher_scalar5 --expect 5", status=1)["holds_on"])


def test_a_method_that_diverges_has_order_0(cli):
    theta = cli.file({"A": [["1/4"]], "b": [1], "orders": {"dae": 1}})
    assert "diverges" in cli.text(f"order {theta}", status=1)
    result = cli.order(f"{theta} --problem dae", status=1)
    assert (result["order"], result["r_infinity"]) == (0, "-3")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("rk4 --problem dae", "explicit"),
        ("lobatto_iiib4 --problem dae", "singular"),
        ("rk4 --problem parabolic", "exponential"),
        ("strang --problem scalar", "one part"),
        ("rk4 --problem stiff", "Known:"),
    ],
)
def test_a_class_that_does_not_apply(cli, arguments, reason):
    assert reason in cli.error(f"order {arguments}")


def test_the_conditions_are_as_many_as_published(cli):
    def count(arguments):
        return len(cli.json(f"conditions --problem {arguments}")["conditions"])

    assert count("parabolic --order 5") == 1 + 16
    assert count("linear-varying --order 6") == 1 + 1 + 2 + 4 + 8 + 16


@pytest.mark.parametrize("entry", ["1.234567890123457e-5", "1/100000"])
def test_a_weak_stage_order_condition_is_judged_by_its_own_size(cli, entry):
    """For one stage the defect of m = 2 is a², which is below the tolerance here, and is not 0."""
    keys = {"A": [[entry]], "b": [1], "properties": {"weak_stage_order": 2}}
    assert cli.order(cli.file(keys), status=1)["failed_claims"] == ["weak_stage_order"]
    assert cli.properties("m.yaml")["weak_stage_order"] == 1


def radau_iia(stages, digits):
    """Collocation at the roots of P_s(2c − 1) − P_(s−1)(2c − 1)."""
    x = sympy.Symbol("x")
    nodes = sympy.Poly(sympy.legendre(stages, 2 * x - 1) - sympy.legendre(stages - 1, 2 * x - 1)).nroots(60)
    powers = sympy.Matrix([[c**k for k in range(stages)] for c in nodes])
    integrals = sympy.Matrix([[c ** (k + 1) / (k + 1) for k in range(stages)] for c in nodes])
    A = [[str(value.n(digits)) for value in row] for row in (integrals * powers.inv()).tolist()]
    return {"A": A, "b": A[-1]}


@pytest.mark.parametrize(("stages", "digits"), [(2, 16), (5, 8), (7, 10), (7, 17)])
def test_radau_iia_has_the_weak_stage_order_of_its_stages(cli, stages, digits):
    """Its stage order is s. A weak stage order s + 1 would need b B^l τ = 0 for all l, and so τ = 0."""
    for claimed, status in (stages, 0), (stages + 1, 1):
        keys = radau_iia(stages, digits) | {"properties": {"weak_stage_order": claimed}}
        assert not cli.order(f"{cli.file(keys)} --max-trees 500", status)["warnings"]


def test_a_stage_that_only_the_estimate_uses_does_not_spoil_stiff_accuracy(cli):
    """The trapezoidal rule, and then the midpoint rule, each with one more stage."""
    more = {"properties": {"stiffly_accurate": True, "first_same_as_last": False}}
    cli.order(cli.file({"A": [[], ["1/2", "1/2"], ["1/4", "1/4", "1/2"]], "b": ["1/2", "1/2", 0]} | more))
    failed = cli.order(cli.file({"A": [["1/2"], ["1/2", "1/2"]], "b": [1, 0]} | more), status=1)
    assert failed["failed_claims"] == ["stiffly_accurate"]
