import pytest
from harness import MODELS, run_text


@pytest.fixture
def economy(tmp_path):
    """Run statements after the small New Keynesian model, with gaps.m beside it."""

    def run(statements, files=None, **settings):
        model, data = ((MODELS / "smoother" / name).read_text("utf-8") for name in ("economy.inc", "gaps.m"))
        return run_text(tmp_path, model + statements, {"gaps.m": data, **(files or {})}, **settings)

    return run
