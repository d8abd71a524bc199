import json
import runpy

import pytest

from tests.support import ROOT

FOLDER = ROOT / "tests" / "data" / "released"


def test_a_script_and_designs_of_the_release_give_what_they_gave_then(capsys):
    """The designs were saved, and `figures.json` was printed, by commit 55bedf7."""
    runpy.run_path(str(FOLDER / "script.py"))
    now, then = json.loads(capsys.readouterr().out), json.loads((FOLDER / "figures.json").read_text())
    assert now.keys() == then.keys() and len(then) > 5
    for name, figures in then.items():
        # The optimum is proven to 0.03 dB, and no closer.
        assert now[name] == pytest.approx(figures, abs=0.02 if name == "optimal" else 1e-5), name
