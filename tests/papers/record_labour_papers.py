"""Record Dynare's results for the two labour-market papers, run with -Dlikelihood_only=true.

    python tests/papers/record_labour_papers.py

record_dynare.py would run their whole estimations, since it passes no macro switches.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import flat_results
from harness import RECORDED, copy_model, model_path

from pydynare._files.matfile import read_mat

FIELDS = ["M_.params", "steady_state", "irfs", "var", "variance_decomposition", "SmoothedShocks"]


def record(paper):
    with tempfile.TemporaryDirectory() as scratch:
        folder = copy_model(model_path(f"mod_examples/papers/{paper}"), Path(scratch)).parent
        command = ["octave-cli", "--quiet", "--eval", f"dynare {paper} nograph -Dlikelihood_only=true"]
        printed = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout.decode()
        results = read_mat(folder / paper / "Output" / f"{paper}_results.mat")
    table = flat_results.flatten(results["M_"], results["oo_"])
    kept = {key: table[key] for key in flat_results.select(table, FIELDS)}
    flat_results.save(RECORDED / "papers" / f"{paper}.npz", kept, results["M_"]["dynare_version"])
    posterior = re.search(r"Initial value of the log posterior.*", printed)[0]
    (RECORDED / "papers" / f"{paper}.txt").write_text(posterior + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    record("financial_shocks")
    record("labour_participation")
