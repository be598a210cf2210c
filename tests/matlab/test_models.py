"""Models whose steady states are written in MATLAB, against Dynare."""

import pytest
from harness import MODELS, assert_matches_dynare, run_file, run_text

OLD_SIGNATURE = """function [ys,check] = model_steadystate(ys,exo)
global M_ options_
for i = 1:size(M_.param_names,1)
  eval([deblank(M_.param_names(i,:)) ' = M_.params(' int2str(i) ');']);
end
check = 0; n = 1/3; z = 0;
k = fsolve('gap', 5, optimset('Display','off'), n, alpha, 1/beta-1+delta);
y = k^alpha*n^(1-alpha); c = y-delta*k;
M_.params(strmatch('psi',M_.param_names,'exact')) = (1-alpha)*y/(c*n^(1+phi));
for i = 1:M_.orig_endo_nbr
  eval(['ys(' int2str(i) ') = ' deblank(M_.endo_names(i,:)) ';']);
end
"""


@pytest.mark.parametrize("name", ["braces", "saved", "default_risk", "polynomial"])
def test_model_matches_dynare(tmp_path, name):
    assert_matches_dynare(run_file(tmp_path, f"matlab/{name}"), f"matlab/{name}", 1e-7)


def test_file_for_dynare_4_gives_the_same_results(tmp_path):
    files = {
        "growth.inc": (MODELS / "matlab" / "growth.inc").read_text(),
        "model_steadystate.m": OLD_SIGNATURE,
        "gap.m": "function f = gap(k, n, alpha, r)\nf = alpha*(k/n)^(alpha-1) - r;\n",
    }
    run = run_text(tmp_path, (MODELS / "matlab" / "braces.mod").read_text(), files)
    assert_matches_dynare(run, "matlab/braces", 1e-7)
