"""One thing that a reader should be told."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Concern:
    # A sentence or two that a reader can act on.
    text: str
    # A note does not count against the verdict.
    grade: Literal["note", "caution", "fail"] = "note"
    topic: Literal[
        "convergence", "fit", "identifiability", "assumptions", "plausibility", "data"
    ] = "data"
    # The same as a short clause, for the verdict's own sentence.
    reason: str = ""
