"""What a fit asks of any schedule."""

from dataclasses import dataclass

from epilag.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Points:
    """What a schedule may depend on, with one column a point."""

    # All the parameters, one a row.
    values: Floats
    # The schedule's own coordinates, one a row.
    own: Floats
    # As `Transmission.shift`.
    shift: Floats


class Schedule:
    """Changes one parameter. Several schedules of a parameter act one after another."""

    parameter: str
    # Whether varying.csv lists the parameter, and R0 takes its value at the opening.
    is_listed = False
    # Whether it leaves nothing of the value that the parameter had before.
    replaces = False

    def daily(self, before: Floats, days: Ints, points: Points) -> Floats:
        """The parameter on `days`, counted from the first of the data, given its value `before`."""
        raise NotImplementedError

    @property
    def size(self) -> int:
        """How many coordinates it has. Their prior is standard normal."""
        return 0

    @property
    def quoted_days(self) -> list[int]:
        """The days on which the parameter gets a row, with an interval from every method."""
        return []
