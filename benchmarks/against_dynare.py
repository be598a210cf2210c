"""Run pydynare and Dynare on Octave in turn on the same files, and print medians, ratios and peak memory.

    python benchmarks/against_dynare.py                      our own models
    python benchmarks/against_dynare.py A.mod B.mod          those files, as they are
    python benchmarks/against_dynare.py --draws A.mod        one Metropolis-Hastings draw of A's estimation
    python benchmarks/against_dynare.py --mode A.mod         its mode search, from the prior mean

Times are of the whole process, with `nograph` and one thread. A ratio is Dynare's time over ours.
"""

from __future__ import annotations

import argparse
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from measuring import HERE, Measurement, dynare_command, measure, pydynare_command, write_countries

import pydynare

# A draw's time is the difference between a short chain's and a long one's, over the draws between them.
_CHAINS = {"pydynare": (2_000, 22_000), "dynare": (100, 500)}
_ESTIMATION = re.compile(r"^\s*estimation\s*\(((?:[^()]|\([^()]*\))*)\)[^;]*;", re.M)
_DATA_OPTIONS = (
    "datafile",
    "xls_",
    "first_obs",
    "nobs",
    "presample",
    "prefilter",
    "lik_init",
    "log",
    "diffuse",
)
_QUIET = "nodiagnostic, plot_priors=0, order=1, mh_nblocks=1"

_PRIORS = """
estimated_params;
alpha, beta_pdf, 0.33, 0.02;
rho, beta_pdf, 0.9, 0.05;
phi, gamma_pdf, 10, 2;
stderr e1, inv_gamma_pdf, 0.01, 0.005;
stderr e2, inv_gamma_pdf, 0.01, 0.005;
stderr e3, inv_gamma_pdf, 0.01, 0.005;
end;
varobs y1 y2 c;
estimation(datafile='simulated.csv');
"""


def with_estimation(options: str, *, from_prior_mean: bool = False) -> Callable[[str], str]:
    """An edit that ends the file at its `estimation`, which keeps only the options about the data."""

    def edit(text: str) -> str:
        found = _ESTIMATION.search(text)
        assert found, "the file has no estimation(...)"
        given = [option.strip() for option in re.split(r",(?![^()]*\))", found[1])]
        kept = ", ".join([option for option in given if option.startswith(_DATA_OPTIONS)] + [_QUIET, options])
        before = text[: found.start()]
        if from_prior_mean:
            # A line's first number is its starting value, where bounds and a prior follow.
            before = re.sub(r"(?im)^([^,\n]+),[^,\n]*(,[^,\n]*,[^,\n]*,\s*\w+_pdf)", r"\1,\2", before)
        return f"{before}\nestimation({kept});\n"

    return edit


def chain_of(draws: int, chains: int = 1) -> Callable[[str], str]:
    search = "mode_compute=4, optim=('MaxIter', 1), cova_compute=0"
    proposal = f"{search}, mcmc_jumping_covariance=prior_variance, mh_jscale=0.02, mh_init_scale=0.01"
    edit = with_estimation(f"{proposal}, mh_replic={draws}, sub_draws=10")
    return lambda text: edit(text).replace("mh_nblocks=1", f"mh_nblocks={chains}")


def report(name: str, ours: list[Measurement], theirs: list[Measurement], unit: str = "s") -> None:
    times = [median(each.seconds for each in runs) * (1e3 if unit == "ms" else 1) for runs in (ours, theirs)]
    memory = [max(each.megabytes for each in runs) for runs in (ours, theirs)]
    cells = f"{times[0]:9.2f} {unit:2} {times[1]:9.2f} {unit:2} {times[1] / times[0]:7.1f}"
    print(f"{name:44}{cells} {memory[0]:9.0f} {memory[1]:9.0f}", flush=True)


def whole_run(name: str, model: Path, repeats: int, edit: Callable[[str], str] = str) -> tuple[str, str]:
    commands = pydynare_command(model.name), dynare_command(model.name)
    runs = [[measure(command, model, edit) for command in commands] for _ in range(repeats)]
    report(name, [run[0] for run in runs], [run[1] for run in runs])
    return runs[0][0].output, runs[0][1].output


def draws(name: str, model: Path, repeats: int) -> None:
    def one_draw(command: list[str], lengths: tuple[int, int], chains: int = 1) -> Measurement:
        short, long = (measure(command, model, chain_of(length, chains)) for length in lengths)
        return Measurement((long.seconds - short.seconds) / (lengths[1] - lengths[0]), long.megabytes, "")

    # The first estimation on a machine compiles the kernels.
    measure(pydynare_command(model.name), model, chain_of(_CHAINS["pydynare"][0]))
    ours, theirs, paired = [], [], []
    for _ in range(repeats):
        ours.append(one_draw(pydynare_command(model.name), _CHAINS["pydynare"]))
        theirs.append(one_draw(dynare_command(model.name), _CHAINS["dynare"]))
        paired.append(one_draw(pydynare_command(model.name, 2), (22_000, 42_000), chains=2))
    report(f"{name}: one draw", ours, theirs, "ms")
    gain = 2 * median(each.seconds for each in ours) / median(each.seconds for each in paired)
    print(f"    two chains on two cores give {gain:.2f} times the draws a second of one")


def mode(name: str, model: Path, repeats: int) -> None:
    outputs = whole_run(f"{name}: mode", model, repeats, with_estimation("mh_replic=0", from_prior_mean=True))
    pattern = r"Final value of minus the log posterior \(or likelihood\):\s*(\S+)"
    ours, theirs = (-float(re.findall(pattern, output)[-1]) for output in outputs)
    print(f"    log posterior reached: {ours:.4f}, and by Dynare {theirs:.4f}")


def estimated_model(folder: Path) -> Path:
    """Three countries with a numerical steady state, and 200 periods simulated from them."""
    path = write_countries(folder / "estimated.mod", 3, "stoch_simul(order=1, periods=200, irf=0);")
    results = pydynare.run(path)
    rows = zip(*(results.path(name) for name in ("y1", "y2", "c")), strict=True)
    lines = ["y1,y2,c", *(",".join(f"{value:.17g}" for value in row) for row in rows)]
    (folder / "simulated.csv").write_text("\n".join(lines) + "\n", "utf-8")
    return write_countries(path, 3, _PRIORS, closed_form=False)


def own_models(folder: Path, repeats: int) -> None:
    small = Path(shutil.copy(HERE.parent / "mod_examples" / "rbc.mod", folder))
    whole_run("rbc", small, max(repeats, 5))
    for name, countries, commands in (
        ("first order", 40, "stoch_simul(order=1, irf=20, noprint);"),
        ("third order, pruned", 6, "stoch_simul(order=3, pruning, irf=20, nomoments, noprint);"),
        ("foresight", 20, "shocks; var e1; periods 1; values 0.2; end;\nsimul(periods=400);"),
    ):
        model = write_countries(folder / f"world{countries}" / "world.mod", countries, commands)
        whole_run(f"{name}, {5 * countries + 1} equations", model, repeats)
    estimated = estimated_model(folder / "estimated")
    draws("numerical steady state", estimated, repeats)
    mode("numerical steady state", estimated, repeats)
    model = write_countries(
        folder / "world200" / "world.mod", 200, "stoch_simul(order=1, irf=20, noprint) c y1;"
    )
    large = measure(pydynare_command(model.name), model)
    print(
        f"first order, 1001 equations: {large.seconds:.1f} s and {large.megabytes:.0f} MB, for pydynare alone"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--draws", type=Path, action="append", default=[], metavar="FILE")
    parser.add_argument("--mode", type=Path, action="append", default=[], metavar="FILE")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print(f"{'':44}{'pydynare':>12} {'Dynare':>12} {'ratio':>7} {'our MB':>9} {'its MB':>9}")
    jobs = [(whole_run, arguments.files), (draws, arguments.draws), (mode, arguments.mode)]
    for run, files in jobs:
        for file in files:
            run(file.stem, file, arguments.repeats)
    if not any(files for _, files in jobs):
        with tempfile.TemporaryDirectory() as folder:
            own_models(Path(folder), arguments.repeats)


if __name__ == "__main__":
    main()
