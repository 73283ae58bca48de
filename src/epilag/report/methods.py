"""The methods section, written from the settings that the run used."""

from collections.abc import Iterator

from epilag.report.headline import data_span
from epilag.report.results import Results
from epilag.report.rounding import significant
from epilag.report.trust import in_words


def methods(results: Results) -> list[str]:
    """One text a paragraph."""
    parts = (_model, _fitting, _intervals, _prediction)
    return [text for part in parts if (text := " ".join(part(results)))]


def _model(results: Results) -> Iterator[str]:
    model, fit, options = results.model, results.summary["fit"], results.options
    counts = [f"{_counted(len(series), 'report')} of {n}" for n, series in results.series.items()]
    about = "; ".join(model[key] for key in ("title", "source") if model.get(key))
    population = options["population"]
    yield (
        f"The {results.model_name} model{f' ({about})' if about else ''} was fitted to "
        f"{in_words(counts)}, {data_span(results)}"
        f"{f', in a population of {population:,.0f}' if population else ''}, with epilag "
        f"{results.summary['provenance']['versions']['epilag']} and seed {options['seed']}."
    )
    if not all(series.level for series in results.series.values()):
        yield "Each count of events was compared with the model's total over the same days."
    if results.is_varying:
        yield (
            "Transmission varied over time: the logarithm of the flow of infections was a cubic "
            f"spline with knots every {significant(fit['knot_days'], 2)} days and a prior on its "
            "second differences, whose strength was chosen by marginal likelihood and loosened at "
            "any sharp turns."
        )
    else:
        yield "Transmission was constant."
    if "R0" in results.identifiability["status"]:
        window = results.is_varying and results.span(*fit["opening_window"])
        yield (
            "R0 and Rt come from the next-generation matrix"
            f"{f'; R0 uses the mean transmission from {window}' if window else ''}."
        )
    table = results.parameters.drop_duplicates("parameter")
    priors = [
        f"{name} ~ {note.removeprefix('prior ')}"
        for name, notes in zip(table["parameter"], table["note"], strict=True)
        for note in notes.split("; ")
        if note.startswith("prior ")
    ]
    if priors:
        yield f"The priors were {'; '.join(priors)}."
    if any("lognormal" in prior for prior in priors):
        yield "A lognormal is given by its median and the standard deviation of its logarithm."
    for name, choice in options["parameters"].items():
        if choice["starts"] is not None:
            yield f"{name} was zero before {results.when(results.main.label(choice['starts']))}."


def _fitting(results: Results) -> Iterator[str]:
    options, series = results.options, results.summary["series"]
    days, starts = options["smoothing_days"], results.summary["fit"]["starts"]
    target = (
        f"the centred {days}-day mean of the data and of the model" if days > 1 else "the counts"
    )
    weights = {
        "model": "the inverse of the variance that the model predicts",
        "observed": "1 / max(observed, 1)",
    }
    yield (
        f"The point estimate is a Levenberg-Marquardt fit (lmfit) to {target}, weighted by "
        f"{weights[options['weights']]}{f', from {starts} starts' if starts > 1 else ''}."
    )
    yield "Raw counts were taken as negative binomial."
    for name, own in series.items():
        traits = [f"overdispersion {significant(own['overdispersion'], 2)}"]
        if taper := own.get("overdispersion_taper"):
            traits[0] += f" at the typical count (falling as its power −{significant(taper, 2)})"
        if own["weekday_factors"]:
            traits.append("a reporting factor for each day of the week")
        yield f"The {name} had {in_words(traits)}."
        if own["variance_inflation"] > 1:
            yield (
                "Their residuals were autocorrelated (first-order autoregression plus white "
                f"noise): {significant(own['variance_inflation'], 2)} reports counted as one."
            )


def _intervals(results: Results) -> Iterator[str]:
    summary = results.summary
    described = {
        "fisher": "the Fisher information, as a sandwich that carries the noise of the raw counts "
        "through any smoothing",
        "profile": "the profile likelihood of the raw counts",
    }
    if refits := summary["bootstrap"]:
        described["bootstrap"] = (
            f"a parametric bootstrap ({_counted(refits['replicates'], 'refit')} of simulated raw "
            f"counts, with any priors drawn again; {refits['failed']:,} failed)"
        )
    if mcmc := summary["mcmc"]:
        described["mcmc"] = (
            f"MCMC on the raw counts (emcee; {mcmc['ensembles']} independent ensembles of "
            f"{mcmc['walkers']} walkers, {mcmc['steps']:,} steps each; R-hat and effective "
            f"sample size across ensembles by ArviZ; {'' if mcmc['converged'] else 'not '}"
            "converged)"
        )
    sources = [described[method] for method in results.methods]
    listed = "; and ".join(filter(None, ["; ".join(sources[:-1]), sources[-1]]))
    yield f"The {results.level} intervals come from {listed}."
    source = {"fisher": "Fisher information", "bootstrap": "bootstrap", "mcmc": "posterior"}
    yield f"Bands over time are pointwise, from the {source[summary['leading_method']]}."
    yield "Identifiability was judged from the Fisher information for relative changes."


def _prediction(results: Results) -> Iterator[str]:
    if forecast := results.record("work/forecast.json"):
        drift = ", future changes in transmission" * results.is_varying
        yield (
            f"The forecast runs {forecast['draws']:,} draws for {_counted(forecast['weeks'], 'week')}"
            f", and allows for the uncertainty of the parameters{drift} and reporting noise."
        )
    if origins := results.summary.get("backtest", {}).get("origins"):
        yield (
            f"For validation the data were cut at {_counted(origins, 'origin')}, and each time "
            "cleaned and fitted again. Forecasts 1 to 4 weeks ahead were scored by the weighted "
            "interval score (Bracher et al. 2021) against a baseline that repeats the last week."
        )
    if results.record("work/comparison.json"):
        yield (
            "Models were compared on the same reports by quasi-likelihood AIC and BIC with the "
            "effective number of parameters, and by their backtest scores."
        )
    if scenarios := results.record("work/scenarios.json"):
        yield (
            f"Each scenario was run on {scenarios['draws']:,} draws, paired with the same draws "
            f"unchanged, until {results.when(scenarios['end'])}."
        )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
