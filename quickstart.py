"""Set up pydynare from this checkout, in its own environment, then run an example or the tests.

    python quickstart.py example
    python quickstart.py test

The environment is `.venv`, or the folder that PYDYNARE_VENV names.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent

# What to install, and the module to run.
TASKS = {
    "example": (".", ["pydynare", "mod_examples/rbc.mod"]),
    "test": (".[test]", ["pytest", "-n", "auto"]),
}


def main() -> int:
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    requirement, arguments = TASKS[sys.argv[1]]
    folder = Path(os.environ.get("PYDYNARE_VENV", ROOT / ".venv"))
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    print(f"Installing pydynare in {folder}", flush=True)
    install = ["pip", "install", "--quiet", "--disable-pip-version-check", "--editable", requirement]
    return subprocess.call([python, "-m", *install], cwd=ROOT) or subprocess.call(
        [python, "-m", *arguments, *sys.argv[2:]], cwd=ROOT
    )


if __name__ == "__main__":
    sys.exit(main())
