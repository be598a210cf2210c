import numpy as np
import pytest
from scipy import signal

import pydynare
from pydynare._cli import main

MODEL = """
var c y; varexo e u;
model; y = 0.8*y(-1) + e; c = 0.5*y + u; end;
shocks; var e = 1; var u = 0.25; end;
"""


def results(tmp_path, more=""):
    (tmp_path / "model.mod").write_text(MODEL + more)
    return pydynare.run(tmp_path / "model.mod")


def simulated(length, error=0.0):
    shocks = np.random.default_rng(3).normal(size=(3, length))
    y = signal.lfilter([1], [1, -0.8], shocks[0])
    return {"y": y, "c": 0.5 * y + 0.5 * shocks[1] + error * shocks[2], "unrelated": y}


def test_both_sides_against_closed_forms(tmp_path):
    data = simulated(50)
    moments = results(tmp_path).moments(data)
    of_y, of_c = 1 / 0.36, 0.25 / 0.36 + 0.25
    assert list(moments) == ["c", "y"]
    assert moments["c"]["std"] == pytest.approx((of_c**0.5, data["c"].std(ddof=1)))
    assert moments["c"]["relative_std"] == pytest.approx(
        ((of_c / of_y) ** 0.5, data["c"].std() / data["y"].std())
    )
    correlation = np.corrcoef(data["c"], data["y"])[0, 1]
    assert moments["c"]["correlation"] == pytest.approx((0.5 * (of_y / of_c) ** 0.5, correlation))
    assert moments["y"]["autocorrelation"][0] == pytest.approx(0.8)


@pytest.mark.parametrize("hp", [None, 1600])
def test_a_long_sample_with_measurement_error_agrees_with_its_model(tmp_path, hp):
    run = results(tmp_path, "varobs c y; shocks; var c; stderr 0.7; end;")
    for statistics in run.moments(simulated(100_000, 0.7), output="c", hp=hp).values():
        for of_model, of_data in statistics.values():
            assert of_data == pytest.approx(of_model, abs=0.015)


def test_missing_values(tmp_path):
    run, data = results(tmp_path), simulated(40)
    shorter = run.moments({"c": data["c"][5:]}, hp=100)["c"]["std"]
    data["c"][:5] = np.nan
    assert run.moments(data, hp=100)["c"]["std"] == pytest.approx(shorter)
    data["c"][10] = np.nan
    assert np.isfinite(run.moments(data)["c"]["correlation"]).all()
    with pytest.raises(pydynare.PydynareError, match="gap in `c` at observation 11"):
        run.moments(data, hp=100)


def test_mistakes(tmp_path):
    run = results(tmp_path)
    for arguments, message in [
        ({}, "no data to compare"),
        ({"data": {"z": [1, 2]}}, "no series"),
        ({"data": {"c": np.arange(9)}, "output": "y"}, "no series `y`"),
        ({"data": simulated(9), "hp": -1}, "positive"),
    ]:
        with pytest.raises(pydynare.PydynareError, match=message):
            run.moments(**arguments)


def test_the_flag_defaults_to_estimations_sample(tmp_path, capsys):
    y = simulated(60)["y"]
    (tmp_path / "data.csv").write_text("y\n" + "\n".join(map(str, y)))
    estimation = (
        "varobs y; estimated_params; stderr e, 1, 0.1, 5; end; estimation(datafile='data.csv', nobs=30);"
    )
    (tmp_path / "model.mod").write_text(MODEL + estimation)
    assert main([str(tmp_path / "model"), "--moments", "nograph"]) == 0
    row = capsys.readouterr().out.partition("MODEL AND THE DATA")[2].splitlines()[2].split()
    assert row[0] == "y" and row[2] == f"{y[:30].std(ddof=1):.4f}"
    assert not (tmp_path / "model" / "graphs").exists()
