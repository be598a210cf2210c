"""A model file is untrusted: shell commands, writes and runaway code."""

import pytest
from matlab_snippets import Session

from pydynare._errors import DataError, LimitError


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("model", "current", "other"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "current")
    return tmp_path / "model"


@pytest.mark.parametrize("code", ["s = system('@');", "s = unix('@');", "[s, t] = dos('@');", "s = 1; !@"])
def test_shell_commands_run_only_when_allowed(folder, code):
    code = code.replace("@", "echo hello > made.txt")
    session = Session(folder).execute(code)
    assert session.get("s") == 1 and "was not run" in session.console.warnings[0]
    assert not (folder / "made.txt").exists()
    Session(folder, allow_shell=True).execute(code)
    assert (folder / "made.txt").exists()


def test_writes_stay_in_the_models_folder_and_the_current_one(folder):
    session = Session(folder)
    assert session.writable("out/x.mat") == folder / "out" / "x.mat"
    assert session.writable("../current/x.mat").parent.name == "current"
    for name in ("../other/x.mat", "..\\other\\x.mat", folder.parent / "model2"):
        with pytest.raises(DataError, match="refused"):
            session.writable(name)
    with pytest.raises(DataError, match="refused"):
        session.execute("cd ../other").writable("x.mat")
    assert Session(folder, allow_writes=True).writable("../other/x.mat").parent.name == "other"


def test_a_link_does_not_lead_writes_outside(folder):
    try:
        (folder / "link").symlink_to(folder.parent / "other", target_is_directory=True)
    except OSError:
        pytest.skip("this account cannot make links")
    with pytest.raises(DataError, match="refused"):
        Session(folder).writable("link/x.mat")


@pytest.mark.parametrize(
    "code",
    [
        "f(1)\nfunction f(n)\ntry, if 1, for k = 1, f(n + 1); end, end, end\nend",
        "f = @(g) 1 + g(g); f(f)",
        "f = @(g) cellfun(g, {g}); f(f)",
        "s = 'eval(s)'; eval(s)",
        "x = " + "(" * 500 + "1" + ")" * 500,
        "if 1, " * 500 + "end, " * 500,
        "x = " + "-" * 20_000 + "pi",
        "c = {}; for k = 1:10000, c = {c}; end",
        "s = 1; for k = 1:10000, s = struct('a', s); end, isequal(s, s)",
        "zeros(1e6)",
        "x = 1:1e12;",
        "x = 1:Inf;",
        "x(1e12) = 1;",
        "x = ones(1e6, 1); x * x'",
        "x = ones(1e6, 1); x + x'",
        "x = ones(1e6, 1); x(x, x)",
        "try, repmat('a', 1e6, 1e6); end",
        "cell(1e300, 0)",
        "sprintf('%99999999999d', 1)",
    ],
    ids=lambda code: code[:30],
)
def test_runaway_code_ends_in_a_message(folder, code):
    with pytest.raises(LimitError):
        Session(folder).execute(code)


def test_deep_but_finite_code_runs(folder):
    session = Session(folder).execute(
        f"a = {'+'.join(['1'] * 3000)}; b = {'(' * 150}1{')' * 150}; c = depth(240);\n"
        "function d = depth(n)\nif n == 0, d = 0; else, for k = 1, d = 1 + abs(depth(n - 1)); end, end\nend"
    )
    assert [session.get(name) for name in "abc"] == [3000, 1, 240]
