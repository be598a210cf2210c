"""How pydynare's time and peak memory grow with the periods of a path, with observations and with draws.

    python benchmarks/scaling.py

Each run is a process of its own. A table's first row is the cost of starting, and its last columns are what
each further unit adds to that.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path

from against_dynare import chain_of, estimated_model
from measuring import Measurement, measure, pydynare_command, write_countries

_REPEATS = 2


def table(title: str, sizes: list[int], run: Callable[[int], Measurement]) -> None:
    print(f"\n{title}\n{'size':>8} {'seconds':>8} {'peak MB':>8} {'ms each':>8} {'kB each':>8}")
    base = None
    for size in sizes:
        best = min((run(size) for _ in range(_REPEATS)), key=lambda each: each.seconds)
        row = f"{size:8} {best.seconds:8.2f} {best.megabytes:8.0f}"
        if base:
            added = (best.seconds - base.seconds, best.megabytes - base.megabytes)
            row += "".join(f" {1e3 * amount / (size - sizes[0]):8.3f}" for amount in added)
        base = base or best
        print(row, flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        estimated = estimated_model(Path(scratch) / "estimated")
        data = estimated.with_name("simulated.csv")
        header, *rows = data.read_text("utf-8").splitlines()

        def foresight(periods: int) -> Measurement:
            commands = f"shocks; var e1; periods 1; values 0.2; end;\nsimul(periods={periods});"
            model = write_countries(Path(scratch) / "path" / "world.mod", 20, commands)
            return measure(pydynare_command(model.name), model)

        def chain(draws: int = 10_000, observations: int = len(rows)) -> Measurement:
            data.write_text("\n".join([header, *(rows * observations)[:observations]]) + "\n", "utf-8")
            return measure(pydynare_command(estimated.name), estimated, chain_of(draws))

        table("Periods of a perfect-foresight path, 101 equations", [2, 200, 500, 1000, 2000], foresight)
        table("Observations, in 10,000 draws", [20, 200, 2000], lambda size: chain(observations=size))
        table("Metropolis-Hastings draws", [2_000, 20_000, 200_000], chain)


if __name__ == "__main__":
    main()
