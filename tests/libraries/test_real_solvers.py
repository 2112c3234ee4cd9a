"""Real solvers, probed as their maintainers would. They need the extra `libraries`, SUNDIALS and npm."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from support.readers import NODE_MODULES, needs

import bseries_cli as bs


def jax_in_doubles():
    jax = pytest.importorskip("jax")
    jax.config.update("jax_enable_x64", True)
    return jax


def test_diffrax():
    jax_in_doubles()
    diffrax = pytest.importorskip("diffrax")

    def step(f, t, y, h):
        term, solver = diffrax.ODETerm(lambda t, y, args: f(t, y)), diffrax.Tsit5()
        return solver.step(term, t, t + h, y, None, solver.init(term, t, t + h, y, None), False)[0]

    check = bs.check_order(bs.probe(step, order=5))
    assert check and check.order == 5, check


@pytest.mark.parametrize(("method", "order"), [("rk4", 4), ("explicit_adams", 4)])
def test_torchdiffeq(method, order):
    torch, torchdiffeq = pytest.importorskip("torch"), pytest.importorskip("torchdiffeq")

    def solve(f, t, y, h, n):
        times = t + h * torch.arange(n + 1, dtype=torch.float64)
        options = {"max_order": 5} if "adams" in method else {}
        return torchdiffeq.odeint(f, torch.tensor(y), times, method=method, options=options)[-1]

    check = bs.check_order(bs.probe_solver(solve, order))
    assert check and check.order == order, check


@pytest.mark.parametrize(("name", "order"), [("velocity_verlet", 2), ("omelyan", 4)])
def test_blackjax(name, order):
    jax = jax_in_doubles()
    integrators = pytest.importorskip("blackjax.mcmc.integrators")

    def step(f, t, q, p, h):
        density = jax.custom_vjp(lambda q: 0.0)  # only its gradient counts
        density.defvjp(lambda q: (0.0, q), lambda q, seed: (seed * f.force(t, q),))
        start = integrators.new_integrator_state(density, q, p)
        return getattr(integrators, name)(density, lambda p: p @ p / 2)(start, h)[:2]

    assert bs.check_order(bs.probe(step, problem="second-order", autonomous=True)).order == order


ARKODE = """
#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include "problem.c"

static int f(double t, N_Vector y, N_Vector dy, void *data) {
    bseries_probe_rhs(t, N_VGetArrayPointer(y), N_VGetArrayPointer(dy));
    return 0;
}

int main(void) {
    SUNContext context;
    double t;
    SUNContext_Create(0, &context);
    N_Vector y = N_VNew_Serial(BSERIES_PROBE_SIZE, context);
    bseries_probe_initial(N_VGetArrayPointer(y));
    void *solver = ERKStepCreate(f, BSERIES_PROBE_T0, y, context);
    ERKStepSetOrder(solver, 5);
    ERKStepSetFixedStep(solver, BSERIES_PROBE_H);
    ERKStepEvolve(solver, BSERIES_PROBE_T0 + BSERIES_PROBE_H, y, &t, ARK_ONE_STEP);
    for (int i = 0; i < BSERIES_PROBE_SIZE; i++) printf("%.17g\\n", N_VGetArrayPointer(y)[i]);
}
"""


@needs("cc", Path("/usr/include/arkode"))
def test_arkode(cli):
    cli("probe --order 5 --shifted -o problem.c")
    subprocess.run(["cc", cli.file(ARKODE, "main.c"), "-lsundials_arkode", "-lsundials_nvecserial", "-lm"], check=True)
    numbers = subprocess.check_output(["./a.out"], text=True)
    assert cli.json("probe - --shifted --expect 5", 0, numbers)["results"][0]["order"] == 5


@needs("node", NODE_MODULES / "ode-rk4")
def test_a_solver_from_npm(cli):
    cli("probe --order 4 --shifted -o problem.mjs")
    program = f"""
        import rk4 from "{NODE_MODULES.as_uri()}/ode-rk4/lib/index.js";
        import * as probe from "./problem.mjs";
        const y = new Array(probe.BSERIES_PROBE_SIZE);
        probe.bseries_probe_initial(y);
        const f = (dy, y, t) => probe.bseries_probe_rhs(t, y, dy);
        console.log(rk4(y, f, probe.BSERIES_PROBE_T0, probe.BSERIES_PROBE_H).step().y.join(" "));
    """
    numbers = subprocess.check_output(["node", cli.file(program, "main.mjs")], text=True)
    assert cli.json("probe - --shifted --expect 4", 0, numbers)["results"][0]["order"] == 4


def test_f_under_differentiation():
    jax, torch = jax_in_doubles(), pytest.importorskip("torch")

    def step(f, t, y, h):
        known = f.jacobian(t, y)
        by_torch = torch.autograd.functional.jacobian(lambda y: f(t, y), torch.tensor(y), vectorize=True)
        assert np.allclose(jax.jacfwd(f, 1)(t, y), known) and np.allclose(by_torch, known)
        return y + h * f(t, y)

    assert bs.check_order(bs.probe(step)).order == 1
