import shutil

import numpy as np
import pytest

from studies.epiestim import beside_epiestim, differences, fit_default, generation_interval


def test_the_generation_interval_has_the_models_mean():
    interval = generation_interval(5.2, 0.117)
    assert interval @ np.arange(len(interval)) == pytest.approx(5.2 + 1 / 0.117, rel=1e-4)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R with the EpiEstim package")
def test_rt_agrees_with_epiestim_on_pakistan(mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("EPILAG_MIRROR", str(mirror))
    monkeypatch.chdir(tmp_path)
    table = beside_epiestim(fit_default("pakistan", ["fisher"]))
    assert len(table) > 800 and differences(table).abs().median() < 5
