"""How often estimation's 90% intervals cover the parameters that the simulated data came from.

    python benchmarks/interval_coverage.py [--replications 40] [--draws 4000] [--periods 100] [--seed 1]

Each replication draws the parameters of mod_examples/papers/new_keynesian.mod from their prior, simulates
x, pi and i, and estimates under the same prior. Averaged over the prior, a correct posterior's 90% interval
covers the truth 90% of the time, whatever the sample's length. It runs on one core.
"""

from __future__ import annotations

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np

import pydynare

EXAMPLE = Path(__file__).resolve().parent.parent / "mod_examples" / "papers" / "new_keynesian.mod"
OBSERVED = ("x", "pi", "i")
SHOCKS = ("e_u", "e_pi", "e_nu")
LEVEL = 0.9
# Simulated periods that are dropped, so that the sample starts from the stationary distribution.
WARM_UP = 200

# Family, mean, standard deviation and lower bound. Of omega and eta the data see only kappa.
PRIORS = {
    "kappa": ("gamma", 0.812, 0.2, 0.0),
    "sigma": ("gamma", 1.5, 0.3, 0.0),
    "rho_pi": ("gamma", 1.5, 0.15, 1.0),  # Above one, every draw has a unique solution.
    "rho_u": ("beta", 0.8, 0.08, 0.0),
    "rho_nu": ("beta", 0.8, 0.08, 0.0),
    **{f"sd_{shock}": ("gamma", 0.01, 0.003, 0.0) for shock in SHOCKS},
}


def draw_from_prior(rng: np.random.Generator) -> dict[str, float]:
    """NumPy's draws, so that a mistake in pydynare's priors cannot cancel out."""
    values = {}
    for name, (family, mean, deviation, lower) in PRIORS.items():
        if family == "gamma":
            scale = deviation**2 / (mean - lower)
            values[name] = lower + rng.gamma((mean - lower) / scale, scale)
        else:
            size = mean * (1 - mean) / deviation**2 - 1
            values[name] = rng.beta(mean * size, (1 - mean) * size)
    return values


def load_models(folder: Path, periods: int, draws: int) -> tuple[pydynare.Model, pydynare.Model]:
    """The example's equations twice: followed by a simulation, and by an estimation."""
    text = EXAMPLE.read_text(encoding="utf-8")
    equations = text[: text.index("\nshocks;")]
    simulation = [
        *(f"parameters sd_{shock}; sd_{shock} = 0.01;" for shock in SHOCKS),
        "shocks;",
        *(f"var {shock}; stderr sd_{shock};" for shock in SHOCKS),
        "end;",
        f"stoch_simul(order=1, periods={WARM_UP + periods}, irf=0, noprint, nomoments);",
    ]
    estimation = [
        "estimated_params;",
        *(
            f"{name.replace('sd_', 'stderr ')}, {family}_pdf, {mean}, {deviation}, {lower};"
            for name, (family, mean, deviation, lower) in PRIORS.items()
        ),
        "end;",
        f"varobs {' '.join(OBSERVED)};",
        f"estimation(datafile='simulated.csv', mode_compute=4, mh_replic={draws}, mh_nblocks=2,",
        f"    mh_jscale=0.8, mh_drop=0.25, mh_conf_sig={LEVEL}, nodiagnostic);",
    ]
    for name, lines in {"simulate": simulation, "estimate": estimation}.items():
        (folder / f"{name}.mod").write_text("\n".join([equations, *lines, ""]), encoding="utf-8")
    return pydynare.load(folder / "simulate.mod"), pydynare.load(folder / "estimate.mod")


def is_covered(results: pydynare.Results, name: str, truth: float) -> bool:
    field = f"shocks_std.{name.removeprefix('sd_')}" if name.startswith("sd_") else f"parameters.{name}"
    return bool(results[f"oo_.posterior_hpdinf.{field}"] <= truth <= results[f"oo_.posterior_hpdsup.{field}"])


def replicate(replications: int, periods: int, draws: int, seed: int) -> np.ndarray:
    """Whether each interval covers the truth, with shape (replications, parameters)."""
    rng = np.random.default_rng(seed)
    covered = []
    with tempfile.TemporaryDirectory() as scratch:
        simulator, estimator = load_models(Path(scratch), periods, draws)
        for _ in range(replications):
            truth = draw_from_prior(rng)
            data_seed, chain_seed = (int(value) for value in rng.integers(2**31, size=2))
            simulated = simulator.run(truth, seed=data_seed)
            data = {name: simulated.path(name)[-periods:] for name in OBSERVED}
            results = estimator.run(data=data, seed=chain_seed, workers=1)
            covered.append([is_covered(results, name, value) for name, value in truth.items()])
    return np.array(covered)


def print_coverage(covered: np.ndarray) -> None:
    replications = len(covered)
    variance = LEVEL * (1 - LEVEL)
    print(f"{'parameter':<10}{'covered':>10}{'share':>8}{'binomial error':>16}")
    for name, hits in {**dict(zip(PRIORS, covered.T, strict=True)), "all": covered}.items():
        count = f"{hits.sum()}/{hits.size}"
        print(f"{name:<10}{count:>10}{hits.mean():>8.3f}{math.sqrt(variance / hits.size):>16.3f}")
    if replications > 1:
        clustered = covered.mean(axis=1).std(ddof=1) / math.sqrt(replications)
        print(f"One sample's intervals miss together; allowing for that, the last error is {clustered:.3f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replications", type=int, default=40)
    parser.add_argument("--draws", type=int, default=4000, help="in each of two chains")
    parser.add_argument("--periods", type=int, default=100, help="the length of each sample")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    start = time.process_time()
    print_coverage(replicate(arguments.replications, arguments.periods, arguments.draws, arguments.seed))
    print(f"{time.process_time() - start:.0f} s of CPU time")


if __name__ == "__main__":
    main()
