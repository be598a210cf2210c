from harness import run_text

MODEL = "var y; varexo e; model; y = 0.5*y(-1) + 0.1*y(+1)^2 + e; end; shocks; var e = 0.01; end;\n"


def test_order_goes_back_to_two_while_other_options_stay(tmp_path):
    run = run_text(tmp_path, MODEL + "stoch_simul(order=1, irf=3); stoch_simul;")
    assert (run.options.integer("order"), run.options.integer("irf")) == (2, 3)
    assert run.oo.number("dr.ghs2") > 0
