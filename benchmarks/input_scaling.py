"""CPU seconds to run files that grow in one way, at 1, 10 and 100 times a base size.

python benchmarks/input_scaling.py
"""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import pydynare

HEAD = "var y; varexo e; parameters rho;\nrho = 0.5;\n"
AR = HEAD + "model; y = rho*y(-1) + e; end;\n"


def repeated(text, count):
    return "".join(text.replace("@", str(number)) for number in range(1, count + 1))


FILES = {
    "statements": (200, lambda n: AR + repeated("rho = 0.4;\n", n)),
    "parameters, each assigned": (200, lambda n: AR + repeated("parameters p@;\np@ = 2*rho;\n", n)),
    "equations": (100, lambda n: f"var {repeated('y@ ', n)}; model; {repeated('y@ = 0.5*y@(-1);', n)} end;"),
    "terms on one line": (200, lambda n: f"{HEAD}model; y = e{repeated(' + rho*y(-1)/@.5', n)}; end;"),
    "lines of MATLAB": (200, lambda n: AR + repeated("x@ = 1;\n", n)),
    "lines of comment": (5000, lambda n: AR + repeated("// a few words\n", n)),
    "syntax errors": (200, lambda n: HEAD + "model;\n" + repeated("y = = @;\n", n) + "end;"),
    "warnings": (300, lambda n: AR + f"for k = 1:{n}, warning('number %d', k); end"),
    "periods of lag": (10, lambda n: f"{HEAD}model; y = rho*y(-{n}) + e; end;"),
}


def seconds(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mod")
        path.write_text(text, encoding="utf-8")
        started = time.process_time()
        with contextlib.suppress(pydynare.ModelFileError), contextlib.redirect_stderr(io.StringIO()):
            pydynare.run(path)
        return time.process_time() - started


if __name__ == "__main__":
    seconds(AR + "warning('the first run loads the code');")
    for name, (base, make) in FILES.items():
        times = " | ".join(f"{seconds(make(base * factor)):.2f}" for factor in (1, 10, 100))
        print(f"| {name} | {base:,} | {times} |", flush=True)
