"""From a long or a wide table to records."""

from collections.abc import Iterator
from itertools import chain, islice

from epilag.data.limits import MAX_WIDE_CELLS
from epilag.data.options import INPUT_MEASURES, ReadOptions
from epilag.data.reading import column_names
from epilag.data.reading.columns import Column, grouping_columns
from epilag.data.reading.count_columns import choose_counts, country_column
from epilag.data.reading.delimited import Row
from epilag.data.reading.line_list import is_line_list, listed_records
from epilag.data.reading.numbers import looks_like_number
from epilag.data.reading.records import Records, timed_rows
from epilag.data.reading.table import Table
from epilag.data.reading.time_columns import TimeColumns, choose_time, marks_by_week_numbers
from epilag.data.words import key, quoted
from epilag.errors import EpilagError

_SAMPLE_CELLS = 200_000


def long_records(table: Table, rows: Iterator[Row], options: ReadOptions, by_name: bool) -> Records:
    """A row for each date, or case. With `by_name`, the country may be the name of a column."""
    sample = list(islice(rows, max(_SAMPLE_CELLS // len(table.names), 20)))
    rows, cells = chain(sample, rows), [row for _, row in sample]
    columns = [Column.of(position, name, cells) for position, name in enumerate(table.names)]
    chosen = table.position(options.date_column, "--date-column") if options.date_column else None
    time = choose_time(columns, chosen, options.measure)
    others = [c for c in columns if c not in (*time.parts, time.end)]
    others = _possible_counts(others, table, options)
    if options.count_column and not options.line_list:
        counts = [columns[table.position(options.count_column, "--count-column")]]
        if counts[0] not in others:
            raise EpilagError(
                "The counts cannot be the dates: check --count-column, --date-column."
            )
    elif options.line_list or (
        options.line_list is None
        and options.measure not in INPUT_MEASURES
        and not (by_name and country_column(others, options.country))
        and is_line_list(others, time, options.measure)
    ):
        dates = time if chosen is None or not time.end else TimeColumns((columns[chosen],))
        counts, records = [], listed_records(rows, dates, others, options)
    else:
        counts = choose_counts(others, options, by_name, may_be_list=time.parts[-1].repeats)
    if counts:
        records = _counted_records(rows, time, counts, others)
        records.marks = marks_by_week_numbers(time, columns)
    populations = (c for c in others if key(c.name) in column_names.POPULATION_KEYS and c.cells)
    records.population = next((c.cells[0] for c in populations if c.is_numeric), None)
    return records


def _possible_counts(columns: list[Column], table: Table, options: ReadOptions) -> list[Column]:
    """The imported cases and the number tested stand beside the counts, and are never them."""
    for flag, name, counts in (
        ("--imported-column", options.imported_column, "local cases"),
        ("--tested-column", options.tested_column, "positive tests"),
    ):
        if name is None:
            continue
        aside = table.position(name, flag)
        if options.count_column and table.position(options.count_column, "--count-column") == aside:
            raise EpilagError(
                f"--count-column and {flag} are the same: give the {counts} as the first."
            )
        columns = [column for column in columns if column.position != aside]
    return columns


def _counted_records(
    rows: Iterator[Row], time: TimeColumns, counts: list[Column], others: list[Column]
) -> Records:
    labels = grouping_columns([c for c in others if c not in counts], time.parts)
    name = " + ".join(c.name for c in counts)
    # Columns that are added up are groups too, and get a label with no name.
    records = Records(time.name, name, [c.name for c in labels] + [""] * (len(counts) > 1))
    records.notes.append(f"Counts are from {quoted(name)}, and times from {quoted(time.name)}.")
    shared: dict[tuple[str, ...], tuple[str, ...]] = {}  # saves memory
    for line, text, cells in timed_rows(rows, time, [c.position for c in counts], records.notes):
        group = tuple(cells[label.position].strip() for label in labels)
        for column in counts:
            own = (*group, column.name) if len(counts) > 1 else group
            records.labels.append(shared.setdefault(own, own))
            records.add(line, text, cells[column.position])
            if time.end:
                records.ends.append(cells[time.end.position].strip())
    return records


def wide_records(table: Table, rows: Iterator[Row], options: ReadOptions, by_name: bool) -> Records:
    """A column for each date, and a row for each place or measure."""
    periods = table.periods
    assert periods is not None
    body = list(islice(rows, MAX_WIDE_CELLS // len(periods) + 1))
    if len(body) * len(periods) > MAX_WIDE_CELLS:
        raise EpilagError(
            f"The limit is {MAX_WIDE_CELLS:,} cells: select with --country or --where."
        )
    body = [row for row in body if any(looks_like_number(row[1][n]) for n in periods)]
    beside = [n for n in range(len(table.names)) if n not in periods]
    series = [
        Column(index, _row_name(line, [cells[n] for n in beside]), [cells[n] for n in periods])
        for index, (line, cells) in enumerate(body)
    ]
    series = _chosen_rows(series, options, by_name)
    corner = table.names[periods.start - 1] if periods.start else ""
    name = series[0].name if len(series) == 1 else options.measure
    records = Records(corner if column_names.is_time_name(corner) else "date", name)
    texts = [n for n in beside if Column.of(n, "", [cells for _, cells in body]).is_label]
    records.label_names = [table.names[n] or str(n + 1) for n in texts]
    for row in series:
        line, cells = body[row.position]
        records.labels += [tuple(cells[n].strip() for n in texts)] * len(periods)
        for position in periods:
            records.add(line, table.names[position], cells[position])
    which = f"the row {quoted(name)}" if len(series) == 1 else f"{len(series)} rows"
    records.notes.append(f"Times are in the header, and counts are from {which}.")
    populations = [n for n in beside if key(table.names[n]) in column_names.POPULATION_KEYS]
    if populations and len(series) == 1:
        records.population = body[series[0].position][1][populations[0]]
    return records


def _chosen_rows(series: list[Column], options: ReadOptions, by_name: bool) -> list[Column]:
    named = Table([row.name for row in series], iter(()))
    series = _possible_counts(series, named, options)
    if options.count_column:
        chosen = named.position(options.count_column, "--count-column")
        return [row for row in series if row.position == chosen]
    parts = [row for row in series if key(row.name) not in ("total", "all", "grandtotal", "sum")]
    if options.repeated == "sum" or len(parts) <= 1:
        return parts or series
    return choose_counts(parts, options, by_name)


def _row_name(line: int, labels: list[str]) -> str:
    texts = [label.strip() for label in labels if label.strip() and not looks_like_number(label)]
    return " ".join(texts) or f"line {line}"
