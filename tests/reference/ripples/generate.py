"""Fit a small simulated case with NumPyro's NUTS, and write numpyro.json.

    pip install numpyro arviz
    python -m tests.reference.ripples.generate

The model is written from the paper's matrices and shares no code with engine/ripples.
"""

import json
from pathlib import Path

import arviz
import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.infer import MCMC, NUTS, init_to_value

from benchmarks.ripples_simulation import FINNISH_SCALARS, grid, simulate

ROWS = [0, 20, 46]  # the periods at which paths are compared
DRAWS = 20_000


def model(logs, adjacency):
    periods, size = logs.shape
    market, neighbour = np.nonzero(adjacency)
    sample, standard = numpyro.sample, dist.Normal()
    sigma_y, sigma_mu = sample("sigma_y", dist.Gamma(2, 20)), sample("sigma_mu", dist.Gamma(2, 20))
    sigma_alpha, sigma_gamma = (
        sample("sigma_alpha", dist.Gamma(2, 100)),
        sample("sigma_gamma", dist.Gamma(2, 10)),
    )
    sigma_lambda, phi = sample("sigma_lambda", dist.HalfNormal(0.5)), sample("phi", dist.Beta(2, 2))
    drift = sample("drift", dist.Normal(0, 0.1))
    contrasts = sample("contrasts", dist.ZeroSumNormal(np.sqrt(size / (size - 1)), (size,)))
    exposure = numpyro.deterministic("exposure", 1 + sigma_lambda * contrasts)
    trend = sample("trend", dist.ImproperUniform(dist.constraints.real, (), (periods - 1,)))
    numpyro.factor(
        "first", dist.Normal(drift / (1 - phi), sigma_alpha / jnp.sqrt(1 - phi**2)).log_prob(trend[0])
    )
    numpyro.factor("later", dist.Normal(drift + phi * trend[:-1], sigma_alpha).log_prob(trend[1:]).sum())
    beta = sample("beta", dist.Gamma(0.5, 2).expand([len(market)]))
    steps = sample("steps", standard.expand([periods - 1, len(market)]))
    logits = -2 + jnp.cumsum(jnp.concatenate([2 * steps[:1], sigma_gamma * steps[1:]]), axis=0)
    speed = jax.nn.sigmoid(logits)
    numpyro.deterministic("speed", speed[np.array(ROWS)])
    b = jnp.zeros((size, size)).at[market, neighbour].set(beta)
    gamma = jnp.zeros((periods - 1, size, size)).at[:, market, neighbour].set(-speed)
    d = jnp.eye(size) * (1 + gamma.sum(axis=2, keepdims=True)) - b - gamma
    # Recorded prices are reached through their standardised errors: NUTS sticks at a small σ_y otherwise.
    seen = np.isfinite(logs)
    errors = sample("errors", standard.expand([int(seen.sum())]))
    unseen = sample("unseen", dist.ImproperUniform(dist.constraints.real, (), (int((~seen).sum()),)))
    latent = jnp.zeros(logs.shape).at[seen].set(logs[seen] + sigma_y * errors).at[~seen].set(unseen)
    numpyro.deterministic("prices", latent[np.array(ROWS)])
    numpyro.factor("start", dist.Normal(np.nanmean(logs[0]), 0.5).log_prob(latent[0]).sum())
    shocks = latent[1:] @ (jnp.eye(size) - b).T - jnp.einsum("tij,tj->ti", d, latent[:-1])
    numpyro.factor("shocks", dist.Normal(trend[:, None] * exposure, sigma_mu).log_prob(shocks).sum())
    numpyro.factor("jacobian", (periods - 1) * jnp.linalg.slogdet(jnp.eye(size) - b)[1])


def diagnostics_case():
    """Chains that are slow, unequal in level and unequal in spread, with ArviZ's verdicts."""
    draws = np.random.default_rng(5).normal(size=(4, 101, 3))
    for t in range(1, 101):
        draws[:, t, :2] += 0.7 * draws[:, t - 1, :2]
    draws[0, :, 1] += 1
    draws[0, :, 2] *= 3
    draws = draws.round(3)
    each = np.moveaxis(draws, 2, 0)
    return {"draws": draws, "r_hat": [arviz.rhat(x) for x in each], "ess": [arviz.ess(x) for x in each]}


def main():
    numpyro.enable_x64()
    adjacency = grid(2, 3)
    adjacency[0, 4] = adjacency[4, 0] = True
    scalars = FINNISH_SCALARS | {"sigma_y": 0.04, "sigma_mu": 0.05, "sigma_alpha": 0.04, "sigma_gamma": 0.3}
    logs = simulate(adjacency, 48, scalars, 0.08, np.random.default_rng(1)).logs.round(4)
    logs[15:26, 2] = logs[:4, 5] = logs[33] = np.nan  # a long gap, a late start and an empty period
    start = {
        **scalars,
        "errors": np.zeros(np.isfinite(logs).sum()),
        "unseen": np.full(np.isnan(logs).sum(), np.nanmean(logs)),
        "trend": np.zeros(len(logs) - 1),
        "drift": 0.0,
        "beta": np.full(adjacency.sum(), 0.1),
        "steps": np.zeros((len(logs) - 1, adjacency.sum())),
    }
    kernel = NUTS(model, target_accept_prob=0.85, init_strategy=init_to_value(values=start))
    sampler = MCMC(kernel, num_warmup=600, num_samples=DRAWS, progress_bar=False)
    sampler.run(jax.random.key(0), logs, adjacency)
    samples = sampler.get_samples(group_by_chain=True)
    posterior = {}
    for name in [*scalars, "drift", "exposure", "beta", "trend", "speed", "prices"]:
        draws = np.asarray(samples[name]).reshape(4, DRAWS // 4, -1)  # quarters of one chain, for R-hat
        each = np.moveaxis(draws, 2, 0)
        posterior[name] = {
            "mean": draws.mean(axis=(0, 1)).round(6),
            "sd": draws.std(axis=(0, 1)).round(6),
            "ess": [round(float(arviz.ess(x, method="mean"))) for x in each],
            "ess_of_squares": [round(float(arviz.ess((x - x.mean()) ** 2, method="mean"))) for x in each],
            "r_hat": round(max(float(arviz.rhat(x)) for x in each), 4),
        }
    output = {
        "versions": {"numpyro": numpyro.__version__, "arviz": arviz.__version__},
        "divergences": int(sampler.get_extra_fields()["diverging"].sum()),
        "logs": np.where(np.isnan(logs), None, logs),
        "adjacency": adjacency.astype(int),
        "rows": ROWS,
        "posterior": posterior,
        "diagnostics": diagnostics_case(),
    }
    text = json.dumps(output, default=lambda array: array.tolist())
    Path(__file__).with_name("numpyro.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
