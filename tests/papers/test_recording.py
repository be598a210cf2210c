from harness import RECORDED
from record_dynare import incomparable, remember_defines, remembered_defines

OO = {"dr": {"ghx": 0.5}, "endo_simul": [1.0, 2.0]}
OPTIONS = {"periods": 0, "order": 1, "nomoments": 0}
TEXT = "stoch_simul(order=1, periods=200); stoch_simul(order=1, periods=0);"


def test_what_an_earlier_simulation_left_is_not_recorded():
    dropped = set(incomparable(OO, OPTIONS, TEXT))
    assert {"skewness", "kurtosis", "endo_simul", "exo_simul"} <= dropped and "var" not in dropped
    assert "var" in incomparable(OO, OPTIONS | {"nomoments": 1}, TEXT)
    assert "endo_simul" not in incomparable(OO, OPTIONS, "stoch_simul(order=1, periods=0);")


def test_switches_are_remembered_until_a_recording_has_none(tmp_path):
    assert remembered_defines(RECORDED / "mod_examples/papers/home_bias.npz") == ["likelihood_only=true"]
    for defines in (["a=1", 'b="x"'], []):
        remember_defines(tmp_path / "model.npz", defines)
        assert remembered_defines(tmp_path / "model.npz") == defines
