"""Time and peak memory of a perfect-foresight solution, as the number of periods grows.

    python benchmarks/foresight_scaling.py [--countries 20] [--periods 200 500 1000 2000]

Each run is a process of its own. The first row, of 2 periods, is the cost of starting and compiling;
the last columns are what each further period adds to it.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# Countries that share risk completely and pay to adjust their capital.
MODEL = """
var c
@#for j in 1:countries
    y@{j} k@{j} i@{j} q@{j} z@{j}
@#endfor
;
varexo e;
parameters alpha beta delta phi;
alpha = 0.33; beta = 0.99; delta = 0.025; phi = 10;
model;
@#for j in 1:countries
    y@{j} = exp(z@{j}) * k@{j}(-1)^alpha;
    k@{j} = (1-delta)*k@{j}(-1) + i@{j};
    q@{j} = 1 + phi*(i@{j}/k@{j}(-1) - delta);
    q@{j} = beta*c/c(+1) * (alpha*y@{j}(+1)/k@{j} + (1-delta)*q@{j}(+1));
    z@{j} = 0.95*z@{j}(-1) + e/@{j};
@#endfor
    @{countries}*c = 0
@#for j in 1:countries
    + y@{j} - i@{j}
@#endfor
    ;
end;
steady_state_model;
    capital = (alpha/(1/beta - 1 + delta))^(1/(1-alpha));
    c = capital^alpha - delta*capital;
@#for j in 1:countries
    k@{j} = capital; y@{j} = capital^alpha; i@{j} = delta*capital; q@{j} = 1; z@{j} = 0;
@#endfor
end;
steady(noprint);
shocks; var e; periods 1; values 0.2; end;
simul(periods=@{periods});
"""


def peak_megabytes() -> float:
    """NaN on Windows, whose standard library does not tell."""
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def run_here(model: Path) -> None:
    from pydynare._driver import run_file
    from pydynare._report.console import Console
    from pydynare._settings import Settings

    session = run_file(model, Settings(nograph=True), Console())
    iterations = session.oo.integer("deterministic_simulation.iterations")
    print(json.dumps([time.process_time(), peak_megabytes(), iterations]))


def measure(countries: int, periods: int, repeats: int) -> list[float]:
    """The least CPU seconds, peak megabytes and iterations of several runs."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "countries.mod"
        model.write_text(f"@#define countries = {countries}\n@#define periods = {periods}{MODEL}", "utf-8")
        command = [sys.executable, __file__, "--run", str(model)]
        one_core = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        runs = [json.loads(subprocess.check_output(command, env=one_core)) for _ in range(repeats)]
    return [min(values) for values in zip(*runs, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--countries", type=int, default=20, help="each has five equations")
    parser.add_argument("--periods", type=int, nargs="+", default=[200, 500, 1000, 2000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--run", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.run:
        run_here(arguments.run)
        return
    print(f"{5 * arguments.countries + 1} equations")
    print("periods  iterations  CPU seconds  peak MB  ms/period  kB/period")
    base = measure(arguments.countries, 2, arguments.repeats)
    print(f"{2:7}  {base[2]:10}  {base[0]:11.2f}  {base[1]:7.0f}")
    for periods in arguments.periods:
        seconds, megabytes, iterations = measure(arguments.countries, periods, arguments.repeats)
        print(
            f"{periods:7}  {iterations:10}  {seconds:11.2f}  {megabytes:7.0f}  "
            f"{1e3 * (seconds - base[0]) / periods:9.2f}  {1e3 * (megabytes - base[1]) / periods:9.0f}"
        )


if __name__ == "__main__":
    main()
