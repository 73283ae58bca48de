"""What release 0.1.0 made still opens and reruns, and its interface is still there.

The archive is a project that commit a7477a8 ran on simulated counts, with that commit's flags and
schema in interface.json. To keep it small, it lacks report.html, work/*.npz and all figures
but one. A second archive is one folder of release 0.2.0, from commit a8154b4, without its draws.
"""

import json
import shutil
import tarfile
from pathlib import Path

import click
import pandas as pd
import pytest

import epilag
from epilag.cli import main
from epilag.report.pages.methods import methods
from epilag.settings.schema import schema
from tests.pipeline.project import Project


def unpacked(release, folder):
    with tarfile.open(Path(__file__).with_name(f"release-{release}.tar.xz")) as archive:
        # Debian's Python 3.11.2 has no filters, and 3.12 warns without one.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


@pytest.fixture
def project(tmp_path):
    return unpacked("0.1.0", tmp_path)


def keys_of(value, path=""):
    """The path to every key in nested mappings."""
    if not isinstance(value, dict):
        return set()
    return set().union(*({f"{path}/{k}"} | keys_of(v, f"{path}/{k}") for k, v in value.items()))


def settings_in(rules):
    """The path to every key that a schema allows."""
    return {path for path in keys_of(rules) if path.split("/")[-2] == "properties"}


def shape(folder):
    """The columns of each table, and the keys of each record."""
    found = {path.name: set(pd.read_csv(path, nrows=0)) for path in folder.glob("*.csv")}
    return found | {p.name: keys_of(json.loads(p.read_text())) for p in folder.glob("*.json")}


def test_every_flag_key_and_name_is_still_there(project):
    released = json.loads((project / "interface.json").read_text())
    for name, flags in released["flags"].items():
        options = main.get_command(click.Context(main), name).params
        assert set(flags) <= {flag for each in options for flag in each.opts + each.secondary_opts}
    keys = settings_in({k: v for k, v in released["schema"].items() if k != "$defs"})
    assert "/properties/analyses/additionalProperties/properties/data/properties/file" in keys
    assert keys <= settings_in(schema())
    assert set(released["names"]) <= set(epilag.__all__)
    assert set(released["result"]) <= set(epilag.Result.__dataclass_fields__)


@pytest.mark.parametrize("has_work", [True, False])
def test_it_opens_with_its_posterior_and_the_verdict_that_it_had(project, has_work):
    folder = project / "results/town"
    if not has_work:
        shutil.rmtree(folder / "work")
    listed = pd.read_csv(project / "results/analyses.csv", keep_default_na=False).iloc[0]
    result = epilag.load(folder)
    # Only `work` tells the warnings of the scenarios from those of the fit.
    reason = listed.reason if has_work else "the fit came with warnings"
    assert (result.verdict, result.summary["verdict_reason"]) == (listed.verdict, reason)
    assert [why for check in result.checks for why in check["reasons"]] == [listed.reason]
    assert {"Convergence", "Other models", "Unseen weeks"} <= {c["topic"] for c in result.checks}
    assert float(result.posterior.posterior["R0"].median()) == pytest.approx(listed.R0, rel=1e-3)
    assert len(result.forecast) == 2
    assert not (folder / ".epilag").exists()


@pytest.mark.parametrize("damage", ["summary.json", "fit.csv", "identifiability.json"])
def test_a_damaged_folder_gets_a_message(project, damage):
    (project / "results/town" / damage).write_text("{")
    with pytest.raises(epilag.EpilagError, match=r"run the analysis"):
        epilag.load(project / "results/town")


def test_a_rerun_removes_its_files_and_not_the_users(project):
    folder = project / "results/town"
    (folder / "figures/map.png").write_text("mine")
    settings = {"population": 2e6, "transmission": "constant", "methods": ["fisher"]}
    result = epilag.fit(project / "data/simulated.csv", out=folder, no_report=True, **settings)
    assert result.posterior is None
    assert [path.name for path in folder.glob("figures/*")] == ["map.png"]
    assert [*folder.rglob("forecast.*"), *folder.glob("*.nc"), *folder.glob("*.tex")] == []


def test_the_project_reruns_and_every_column_and_key_is_still_there(project):
    folders = [project / "results", project / "results/town"]
    before = [shape(folder) for folder in folders]
    run = Project(project).epilag("run")
    assert run.returncode == 0, run.stdout
    for folder, released in zip(folders, before, strict=True):
        now = shape(folder)
        assert {name: own - now[name] for name, own in released.items() if own - now[name]} == {}
    assert epilag.load(folders[1]).summary["failures"] == {}


def test_a_folder_of_the_second_release_keeps_its_own_methods_and_reruns(tmp_path):
    folder = unpacked("0.2.0", tmp_path) / "town"
    before, released = shape(folder), epilag.load(folder)
    assert released.verdict == "pass" and released.plot("rt").lines
    assert "sandwich covariance" in " ".join(methods(released._results))
    settings = {"population": 2e6, "disease": "covid-19", "methods": ["fisher"], "forecast": 7}
    again = epilag.fit(tmp_path / "data/simulated.csv", out=folder, no_report=True, **settings)
    now = shape(folder)
    assert {name: own - now[name] for name, own in before.items() if own - now[name]} == {}
    assert "sandwich" not in " ".join(methods(again._results))
