"""The stage that runs the ensembles until they agree."""

from pathlib import Path

from tqdm import tqdm

from epilag.inference.intervals.mcmc.convergence import converge
from epilag.inference.intervals.mcmc.sampler import Ensemble, Sampler
from epilag.inference.quantities.reported import Quantities
from epilag.pipeline.stages.posterior_file import write_posterior
from epilag.pipeline.work import load_arrays, load_fit, save_record


def posterior_stage(folder: Path, jobs: int) -> None:
    quantities = Quantities(load_fit(folder))
    sampler, options = Sampler(quantities.fit), quantities.fit.problem.options
    ensembles = [
        Ensemble(int(index), int(rounds), states, log_density, float(step))
        for job in range(jobs)
        for index, rounds, states, log_density, step in zip(
            *load_arrays(folder, f"ensembles-{job}").values(), strict=True
        )
    ]
    done, budget = sum(e.steps for e in ensembles), options.ensembles * options.max_steps
    with tqdm(desc="MCMC steps, at most", initial=done, total=budget, delay=2) as progress:
        sample = converge(sampler, quantities, ensembles, progress.update)
    write_posterior(folder / "posterior.nc", sampler, quantities, sample)
    save_record(folder, "mcmc", sample)
