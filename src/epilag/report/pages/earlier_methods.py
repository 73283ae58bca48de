"""The sentences of the methods section that differ for results of releases before 0.3.0."""

from collections.abc import Iterator

from epilag.results.read import Results
from epilag.results.rounding import significant

SMOOTHNESS = (
    "The strength of that prior was chosen by marginal likelihood (Wood 2011), and loosened at any "
    "sharp turns (Wood and Fasiolo 2017)."
)
FISHER = "a sandwich covariance, which carries the noise of the raw counts through any smoothing"
WARM_UP = "the first half"


def noise(results: Results) -> Iterator[str]:
    yield "Raw counts were taken as negative binomial, with a daily variance of m + k m² at mean m."
    yield "k was estimated by adjusted profile likelihood (Cox and Reid 1987)."
    for name, own in results.summary["series"].items():
        traits = [f"k was {significant(own['overdispersion'], 2)}"]
        if taper := own["overdispersion_taper"]:
            traits[0] += (
                f" at the typical count and fell as m to the power {significant(-taper, 2)}"
            )
        if own["weekday_factors"]:
            traits.append("each day of the week had its own reporting factor")
        if own["variance_inflation"] > 1:
            traits.append(
                "the residuals were correlated (first-order autoregression plus white noise), so "
                f"{own['variance_inflation']:.1f} reports counted as one"
            )
        yield f"For {name}, {'; '.join(traits)}."
