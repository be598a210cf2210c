"""A few seconds of each fuzzer. Its docstring says how to run one for longer, or one case again."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("target", "cases", "reached"),
    [("modfile", 100, "ran"), ("macro", 800, "expanded"), ("matlab", 400, "ran")],
)
def test_mutated_examples_give_a_result_or_a_plain_error(target, cases, reached):
    command = [sys.executable, Path(__file__).with_name("fuzz.py"), target, "--cases", str(cases)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert f"{cases} cases" in done.stdout and reached in done.stdout and "refused" in done.stdout
