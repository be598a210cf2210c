import numpy as np
import pytest
from harness import run_text

import pydynare
from pydynare._cli import main
from pydynare._report.figures import Figure

HEAD = """
var y c; varexo e; parameters rho weight level;
rho = 0.5; weight = 2*rho; level = 1;
model; y = rho*y(-1) + e; c = level + weight*y; end;
shocks; var e = 1; end;
"""
SOLVE = "\nstoch_simul(order=1, irf=3);\n"
ESTIMATE = """
varobs y;
estimated_params; rho, 0.5, -0.99, 0.99; stderr e, 1, 0.01, 10; end;
estimation(datafile='data.csv');
shock_decomposition;
"""
DATA = {"data.csv": "y\n" + "\n".join(map(str, 3 * np.random.default_rng(1).normal(size=60)))}


def overlay(run):
    (figure,) = [item for item in run.session.report.items if isinstance(item, Figure)]
    return {(panel.title, line.label): line.y for panel in figure.panels for line in panel.layers}


def test_derived_parameters_follow_and_later_assignments_hold(tmp_path):
    run = run_text(tmp_path, HEAD + "rho = 0.1;" + SOLVE, parameters={"rho": 0.8})
    assert run.session.parameters.tolist() == [0.8, 1.6, 1] and not run.warnings


def test_set_param_value_holds_and_says_so(tmp_path):
    code = "set_param_value('rho', 0.1); set_param_value('level', 2);"
    run = run_text(tmp_path, HEAD + code + SOLVE, parameters={"rho": 0.8})
    assert run.session.parameters.tolist() == [0.8, 1.6, 2]
    assert "leaves `rho`" in run.warnings[0]


@pytest.mark.parametrize(
    ("code", "files"),
    [
        ("steady_state_model; level = 3; y = 0; c = 3; end;", {}),
        ("M_.params(3) = 3;", {}),
        (
            "",
            {
                "model_steadystate.m": "function [ys, p, check] = model_steadystate(ys, x, M_, options_)\n"
                "p = M_.params; p(3) = 3; ys = [0; 3]; check = 0;"
            },
        ),
    ],
)
def test_an_overwritten_value_is_never_silent(tmp_path, code, files):
    (warning,) = run_text(tmp_path, HEAD + code + SOLVE, files, parameters={"level": 2.0}).warnings
    assert "`level` was set to 2, but is changed to 3" in warning
    with pytest.raises(pydynare.ModelFileError, match="`level` cannot be varied"):
        run_text(tmp_path, HEAD + code + SOLVE, files, vary={"level": (2.0,)})


def test_setting_an_estimated_parameter_warns(tmp_path):
    assert (
        "`rho` is estimated" in run_text(tmp_path, HEAD + ESTIMATE, DATA, parameters={"rho": 0.2}).warnings[0]
    )


@pytest.mark.parametrize("ending", [SOLVE, "stoch_simul(order=1, irf=0);", "steady;"])
def test_vary_overlays_each_value(tmp_path, ending):
    run = run_text(tmp_path, HEAD + ending, vary={"rho": (0.9, 0.2)})
    for rho in (0.9, 0.2):
        assert overlay(run)["c", f"rho = {rho}"][:3] == pytest.approx(2 * rho * rho ** np.arange(3))
    assert run.session.parameters[0] == 0.5
    assert f"{1 / np.sqrt(1 - 0.81):.4f}" in run.output


def test_vary_keeps_the_other_estimates(tmp_path):
    run = run_text(tmp_path, HEAD + ESTIMATE + SOLVE, DATA, vary={"rho": (0.9, 0.2)})
    size = run.oo.number("mle_mode.shocks_std.e")
    assert size > 2
    assert overlay(run)["y", "rho = 0.9"] == pytest.approx(size * 0.9 ** np.arange(3))
    runs = pydynare.load(tmp_path / "model.mod").vary("weight", [4], graphs=False)
    assert runs[4].irf("c", "e")[:2] == pytest.approx([4 * size, 4 * size * run.session.parameters[0]])


def test_vary_leaves_the_main_runs_files(tmp_path):
    code = "f = fopen('note.txt', 'w'); fprintf(f, '%g', weight); fclose(f);\nwrite_latex_parameter_table;"
    run_text(tmp_path, HEAD + code + SOLVE, vary={"rho": (0.9,)})
    assert (tmp_path / "note.txt").read_text() == "1"
    assert "$0.5$" in (tmp_path / "model" / "latex" / "model_latex_parameters.tex").read_text()


def test_vary_leaves_the_main_runs_simulations(tmp_path):
    text = HEAD + "stoch_simul(order=1, periods=150, simul_replic=2);"
    run_text(tmp_path, text)
    file = tmp_path / "model" / "Output" / "model_simul"
    usual = file.read_bytes()
    run_text(tmp_path, text, vary={"rho": (0.9,)})
    assert file.read_bytes() == usual


@pytest.mark.parametrize("ending", [SOLVE, "stoch_simul(order=1, noprint);"])
def test_a_value_without_a_solution_is_named(tmp_path, ending):
    with pytest.raises(pydynare.SolutionError, match=r"with rho = 1\.5"):
        run_text(tmp_path, HEAD + ending, vary={"rho": (0.9, 1.5)})


@pytest.mark.parametrize(
    "flag", ["--set=rho", "--set=rho=0,5", "--set=rho=nan", "--vary=rho=1,x", "--vary==1"]
)
def test_malformed_flags_are_refused(flag, capsys):
    with pytest.raises(SystemExit):
        main(["model", flag])
    assert f"argument {flag.partition('=')[0]}" in capsys.readouterr().err


def test_a_mistyped_name_stops_before_the_run(tmp_path, capsys):
    (tmp_path / "model.mod").write_text(HEAD + SOLVE)
    assert main([str(tmp_path / "model"), "--vary", "rhoo=1,2"]) == 1
    printed = capsys.readouterr()
    assert "did you mean `rho`" in printed.err and not printed.out
