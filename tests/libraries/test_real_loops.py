"""Loops of real libraries: diffusion samplers, molecular dynamics and diffrax. No model is downloaded."""

from itertools import pairwise

import numpy as np
import pytest

import bseries_cli as bs


def check(solve, order, steps, **options):
    """Probe `solve(f, times, *state)` on equal or on unequal steps."""

    def equal(f, t, *rest):
        *state, h, n = rest
        return solve(f, t + h * np.arange(n + 1), *state)

    return bs.check_order(bs.probe_solver(equal if steps == "equal" else solve, order=order, steps=steps, **options))


# A sampler solves dx/dsigma = noise(x, sigma). With sigma = exp(-t), that is y' = f for noise = -f / sigma.
# set_timesteps rounds the sigmas to float32 and ends at sigma = 0, so they are set by hand.
def heun(f, times, y):
    torch, diffusers = pytest.importorskip("torch"), pytest.importorskip("diffusers")
    scheduler, x = diffusers.HeunDiscreteScheduler(), torch.tensor(y)
    times = torch.tensor(times).repeat_interleave(2)[1:]  # each stage is a call of `step`
    scheduler.sigmas = torch.exp(-times)
    scheduler.set_begin_index(0)
    for t, sigma in zip(times[:-1], scheduler.sigmas, strict=False):
        x = scheduler.step(-f(t, x) / sigma, t, x).prev_sample
    return x


def unipc(**config):
    torch, diffusers = pytest.importorskip("torch"), pytest.importorskip("diffusers")

    def solve(f, times, y):
        scheduler, times = diffusers.UniPCMultistepScheduler(**config), torch.tensor(times)
        scheduler.sigmas, scheduler.timesteps = torch.exp(-times), times[:-1]
        scheduler.num_inference_steps = len(times) - 1
        scheduler.set_begin_index(0)
        alphas = (1 + scheduler.sigmas**2) ** -0.5  # its samples are alpha * y, in a batch
        x = alphas[0] * torch.tensor(y)[None]
        for t, sigma, alpha in zip(times[:-1], scheduler.sigmas, alphas, strict=False):
            x = scheduler.step(-f(t, x[0] / alpha)[None] / sigma, t, x).prev_sample
        return x[0] / alphas[-1]

    return solve


@pytest.mark.parametrize("steps", ["equal", "unequal"])
def test_diffusers_heun(steps):
    result = check(heun, 2, steps, backward=False)
    assert result and result.order == 2, result


def test_diffusers_unipc():
    """Its corrector raises the order 2 of its predictor to 3. Plain convergence runs give 3.00."""
    result = check(unipc(solver_order=2, lower_order_final=False), 3, "unequal", backward=False)
    assert result and result.order == 3, result


def test_diffusers_unipc_loses_an_order_in_its_last_step():
    """lower_order_final ends with an uncorrected step of order 1, which errs by O(h^2). Plain runs give 2.02."""
    result = check(unipc(solver_order=2, lower_order_final=True), 3, "equal", backward=False)
    assert not result and result.order == 2 and "The last step" in str(result), result


def velocity_verlet(f, times, q, p):
    """Each unknown is the x of an atom of mass 1."""
    ase, verlet = pytest.importorskip("ase"), pytest.importorskip("ase.md.verlet")

    def along_x(values):
        return np.outer(values, [1, 0, 0])

    class Calculator:
        t = times[0]

        def get_forces(self, atoms):
            return along_x(f.force(self.t, atoms.positions[:, 0]))

    atoms = ase.Atoms(positions=along_x(q), momenta=along_x(p), masses=np.ones(len(q)), calculator=Calculator())
    dynamics, forces = verlet.VelocityVerlet(atoms, timestep=1), atoms.get_forces()
    for t, following in pairwise(times):
        dynamics.dt, atoms.calc.t = following - t, following  # a step asks for the forces at its end
        forces = dynamics.step(forces)
    return atoms.positions[:, 0], atoms.get_momenta()[:, 0]


@pytest.mark.parametrize("steps", ["equal", "unequal"])
def test_ase_velocity_verlet(steps):
    result = check(velocity_verlet, 2, steps, problem="second-order")
    assert result and result.order == 2, result


def test_diffrax_loop():
    """One term serves all runs, and the numbers are arrays, so that JAX compiles only once for each f."""
    jax, diffrax = pytest.importorskip("jax"), pytest.importorskip("diffrax")
    jax.config.update("jax_enable_x64", True)
    term = diffrax.ODETerm(lambda t, y, f: f(t, y))

    def solve(f, t, y, h, n):
        t0, t1, dt = map(jax.numpy.asarray, (t, t + n * h, h))
        return diffrax.diffeqsolve(term, diffrax.Heun(), t0, t1, dt, y, args=f).ys[-1]

    result = bs.check_order(bs.probe_solver(solve, 2))
    assert result and result.order == 2, result
