"""Run an installed Dynare on a scratch copy of a model's folder."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from pydynare._errors import DataError

_LAST_LINES = 15
_PLOTTING = """figure subplot plot line bar area fill patch scatter stairs surf mesh contour legend
    title xlabel ylabel zlabel text axis hold grid box gca gcf set print saveas orient close drawnow
    dyn_figure dyn_saveas"""


def run_dynare(model: Path, scratch: Path, words: Sequence[str], dynare_path: Path | None) -> Path:
    """The results file that Dynare leaves in `scratch`. `dynare_path` is Dynare's `matlab` folder."""
    folder = scratch / "dynare"
    # Earlier results must not be taken for this run's.
    shutil.copytree(model.parent, folder, ignore=shutil.ignore_patterns(f"{model.stem}_results.mat", ".*"))
    setup = f"addpath({_quoted(str(dynare_path.absolute()))}); " if dynare_path else ""
    setup += f"warning('off', 'all'); addpath({_quoted(str(_idle_plots(scratch)))}); "
    arguments = map(_quoted, [model.name, "nograph", "nostrict", "nointeractive", *words])
    script = f"{setup}dynare({', '.join(arguments)})"
    done = subprocess.run(
        _command(script),
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    results = [place / f"{model.stem}_results.mat" for place in (folder / model.stem / "Output", folder)]
    if done.returncode or not any(path.exists() for path in results):
        printed = [line for line in (done.stdout + done.stderr).splitlines() if line.strip()]
        hint = (
            "" if dynare_path else "if `dynare` is undefined there, give its matlab folder with --dynare-path"
        )
        raise DataError("\n".join([f"Dynare failed on {model.name}:", *printed[-_LAST_LINES:]]), hint=hint)
    return next(path for path in results if path.exists())


def _idle_plots(scratch: Path) -> Path:
    """A folder of plotting functions that do nothing, since Octave may have no means to draw."""
    folder = scratch / "plots"
    folder.mkdir()
    for name in _PLOTTING.split():
        body = f"function varargout = {name}(varargin)\nvarargout = num2cell(ones(1, nargout));\nend\n"
        (folder / f"{name}.m").write_text(body, encoding="utf-8")
    return folder


def _command(script: str) -> list[str]:
    if octave := shutil.which("octave-cli") or shutil.which("octave"):
        return [octave, "--quiet", "--eval", script]
    if matlab := shutil.which("matlab"):
        return [matlab, "-batch", script]
    raise DataError("running Dynare needs `octave-cli` or `matlab` on the PATH, and neither is there")


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
