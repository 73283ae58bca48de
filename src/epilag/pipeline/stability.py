"""The stage that carries the posterior into the long-run behaviour of the model."""

from pathlib import Path

from epilag.dynamics.posterior import summarize_draws
from epilag.inference.identifiability import assess
from epilag.inference.quantities import Quantities
from epilag.pipeline.work import load_arrays, load_fit, write_json

DRAWS = 200


def dynamics_stage(folder: Path) -> None:
    fit, stored = load_fit(folder), load_arrays(folder, "draws")
    quantities = Quantities(fit)
    model = quantities.model
    point = dict(
        zip(model.parameters, quantities.opening_values(fit.x[None])[:, 0].tolist(), strict=True)
    )
    draws = quantities.opening_values(stored["points"][:DRAWS])
    summary = summarize_draws(model, draws, point, fit.problem.options.level)
    status = assess(quantities).status
    summary |= {
        "method": stored["method"],
        "transmission": "as in the opening window" if fit.problem.epidemic.spline else "constant",
        "undetermined": [n for n in quantities.space.names if status[n] != "estimated"],
    }
    write_json(folder / "dynamics.json", summary)
