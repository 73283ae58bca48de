"""The stage that warms up the ensembles of MCMC. Several jobs may share it."""

from pathlib import Path

import numpy as np
from tqdm import tqdm

from epilag.cores import spread
from epilag.inference.intervals.mcmc.sampler import Sampler
from epilag.pipeline.work import load_fit, save_arrays


def ensemble_stage(folder: Path, index: int, jobs: int) -> None:
    sampler = Sampler(load_fit(folder))
    share = np.array_split(np.arange(sampler.fit.problem.options.ensembles), jobs)[index].tolist()
    ensembles = [*tqdm(spread(sampler.warmed_up, share), total=len(share), desc="MCMC ensembles")]
    fields = ("index", "rounds", "states", "log_density", "step")
    stored = {
        name: np.array([getattr(ensemble, name) for ensemble in ensembles]) for name in fields
    }
    save_arrays(folder, f"ensembles-{index}", stored)
