"""Run one program on one model file, in a scratch copy, and measure the whole process."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    output: str


def pydynare_command(model: str, workers: int = 1) -> list[str]:
    return [sys.executable, "-m", "pydynare", model, "nograph", "--workers", str(workers)]


def dynare_command(model: str) -> list[str]:
    return ["octave-cli", "--quiet", "--eval", f"dynare {model} nograph nostrict"]


def write_countries(path: Path, countries: int, commands: str, *, closed_form: bool = True) -> Path:
    defines = f"@#define countries = {countries}\n@#define closed_form = {str(closed_form).lower()}\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(defines + (HERE / "countries.mod").read_text("utf-8") + commands + "\n", "utf-8")
    return path


def measure(command: list[str], model: Path, edit: Callable[[str], str] = str) -> Measurement:
    """Wall-clock time and peak memory. It needs `os.wait4`, which Windows lacks."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as printed:
        folder = shutil.copytree(model.parent, Path(scratch) / "case", copy_function=shutil.copyfile)
        folder.chmod(0o755)
        # Dynare reads only UTF-8.
        (folder / model.name).write_text(edit(model.read_bytes().decode("utf-8", "replace")), "utf-8")
        started = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | _ONE_THREAD,
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=printed,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        printed.seek(0)
        output = printed.read().decode("utf-8", "replace")
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{output[-2000:]}")
    return Measurement(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output)
