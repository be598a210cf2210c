import os
import subprocess
import sys

import pytest
from scipy.io import loadmat

from pydynare import _driver
from pydynare._cli import main

MODEL = """
@#ifndef rho
@#define rho = 0.5
@#endif
var y (long_name='تولید'); varexo e; parameters rho;
rho = @{rho};
model; y = rho*y(-1) + e; end;
shocks; var e; stderr 1; end;
stoch_simul(order=1, irf=3, periods=200);
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "my مدل"
    folder.mkdir()
    (folder / "ar.mod").write_text(MODEL, encoding="utf-8")
    monkeypatch.chdir(folder)
    return folder


def saved(name="results"):
    return loadmat(f"ar/Output/ar_{name}.mat", simplify_cells=True)


def test_a_run_leaves_results_log_and_figures(folder, capsys):
    assert main(["ar"]) == 0
    assert saved()["oo_"]["irfs"]["y_e"] == pytest.approx([1, 0.5, 0.25])
    assert (folder / "ar.log").read_text(encoding="utf-8") == capsys.readouterr().out
    assert [path.name for path in (folder / "ar" / "graphs").iterdir()] == ["ar_IRF_e.pdf"]


def test_dynare_words(folder):
    assert main(["ar.mod", "nograph", "-Drho=0.9", "nolog", "noclearall", "savemacro"]) == 0
    assert saved()["M_"]["params"] == 0.9
    assert sorted(path.name for path in folder.iterdir()) == ["ar", "ar-macroexp.mod", "ar.mod"]
    assert not (folder / "ar" / "graphs").exists()


def test_onlymacro_stops_after_the_macros(folder):
    assert main(["ar", "onlymacro", "savemacro=out.txt"]) == 0
    assert "rho = 0.5;" in (folder / "out.txt").read_text(encoding="utf-8")
    assert not (folder / "ar").exists()


def test_options_on_the_first_line_yield_to_the_command_line(folder):
    (folder / "ar.mod").write_text("// --+ options: nograph, -Drho=0.7 +--" + MODEL, encoding="utf-8")
    assert main(["ar"]) == 0
    assert saved()["M_"]["params"] == 0.7
    assert main(["ar", "-Drho=0.2"]) == 0
    assert saved()["M_"]["params"] == 0.2


def test_the_seed_makes_a_run_repeatable(folder):
    def simulated(*flags):
        assert main(["ar", "nograph", *flags]) == 0
        return saved()["oo_"]["endo_simul"].tolist()

    assert simulated("--seed", "1") == simulated("--seed", "1") != simulated("--seed", "2")
    assert simulated() == simulated()


def test_a_failed_run_keeps_the_last_good_results(folder, capsys):
    assert main(["ar", "nograph"]) == 0
    (folder / "ar.mod").write_text(MODEL + "error('stop here')", encoding="utf-8")
    assert main(["ar", "nograph", "-Drho=0.1"]) == 1
    assert "ar.mod:10" in capsys.readouterr().err
    assert (saved()["M_"]["params"], saved("partial_results")["M_"]["params"]) == (0.5, 0.1)


@pytest.mark.parametrize(
    ("words", "expected"), [(["arr"], "did you mean `ar.mod`"), (["ar", "nograf"], "did you mean `nograph`")]
)
def test_a_wrong_command_line_is_explained(folder, capsys, words, expected):
    assert main(words) == 1
    assert expected in capsys.readouterr().err


def test_our_own_bug_is_called_one(folder, capsys, monkeypatch):
    monkeypatch.delenv("PYDYNARE_DEBUG", raising=False)
    monkeypatch.setattr(_driver, "expand_file", lambda *arguments: 1 / 0)
    assert main(["ar"]) == 70
    assert "this is a bug in pydynare" in capsys.readouterr().err


def test_the_command_runs_on_a_console_without_unicode(folder):
    (folder / "ar.mod").write_text(MODEL + "disp(M_.endo_names_long{1})", encoding="utf-8")
    command = [sys.executable, "-m", "pydynare", "ar", "nograph"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert "تولید" in (folder / "ar.log").read_text(encoding="utf-8")
