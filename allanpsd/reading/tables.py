"""Deviation tables: Stable32's own, and those that people and spreadsheets write."""

import re
from decimal import Decimal
from statistics import NormalDist

import numpy as np

from analytic.errors import InputError, warn
from analytic.paper.kernels import kernel_of
from numeric import checks
from numeric.checks import Array

from ..files import PathLike
from ..table import Table
from .sheets import cells
from .sheets.grid import Column, Grid, choose
from .sheets.headings import Heading, Statistic, statistic
from .sheets.text import naming

_RECORD_HINT = ". If this is a phase or frequency record, use read_record (--record)"
_OTHER_TIME_UNITS = "|".join(name for name, size in cells.TIME_UNITS.items() if size != 1)
_LOOSE_HEADER = rf"variance|\b[ahmpt]var\b|(?<=[(\[/_])({_OTHER_TIME_UNITS})\b|\bin ({_OTHER_TIME_UNITS})\b|\bpp[mbt]\b"
_LIKELY_RECORD = 200


def _columns(grid: Grid, column: Column) -> tuple[Heading, Heading]:
    """The columns of τ and of the deviation."""
    if len(grid.headings) < 2:
        raise InputError(f"a table needs a column of taus and one of deviations, and this has one column{_RECORD_HINT}")
    if (
        not grid.with_role("deviation")
        and column is None
        and (wrong := grid.with_role("phase", "frequency", "density"))
    ):
        if [heading.words for heading in wrong] != ["x", "y"]:
            raise InputError(f"{wrong[0]} is not a deviation{_RECORD_HINT}; if a spectrum, use 'allanpsd deviation'")
        return wrong[0], wrong[1]
    unnamed = grid.unnamed()
    taus = grid.with_role("tau") or grid.with_role("time")
    if len(taus) > 1:
        raise InputError(f"several columns could hold τ: {', '.join(map(str, taus))}. Keep one")
    named = grid.with_role("deviation")
    if taus or column is not None or named:
        deviation = choose(named or unnamed, grid.headings, column, "the deviation")
        others = taus or [heading for heading in unnamed if heading != deviation]
        if not others or others[0] == deviation or (len(others) > 1 and grid.layout.has_header):
            raise InputError("it is not clear which column holds τ; head it 'tau'")
        return others[0], deviation
    return choose(unnamed[:1], grid.headings, None, "τ"), choose(unnamed[1:], grid.headings, None, "the deviation")


def _statistic(grid: Grid, heading: Heading) -> Statistic | None:
    declared = grid.layout.search(r"Sigma Type\W+(\w[\w .-]*\w)")
    if declared:
        found = statistic(declared[1]) or Statistic(f"the statistic '{declared[1]}'", None)
    else:
        titles = {statistic(text) for _, text in grid.layout.preamble if text.strip("# ").lower() != "time"} - {None}
        titled = titles.pop() if len(titles) == 1 else None
        found = statistic(heading.text) or titled  # type: ignore[assignment]
    if found and not found.kind:
        raise InputError(
            f"the table holds {found.name}, which has no kernel here and so no spectrum. "
            "Use ADEV, HDEV, MDEV, PDEV, TDEV or TOTDEV"
        )
    dead_time = grid.layout.search(r"Deadtime T/Tau\W+(\d+(?:[.,]\d+)?)")
    if dead_time and float(dead_time[1].replace(",", ".")) != 1:
        raise InputError(
            f"the table was measured with dead time (T/τ = {dead_time[1]}), which the kernels do not model"
        )
    return found


def _errors(grid: Grid, heading: Heading, values: Array, units: dict[str, Decimal], notes: list[str]) -> Array | None:
    """Relative one-sigma errors of the column as it stands. Zero or nothing means none."""

    def belonging(role: str) -> Heading | None:
        found = grid.with_role(role)
        if len(grid.with_role("deviation")) > 1 or len(found) > 1:
            found = [h for h in found if heading.words and re.search(rf"\b{re.escape(heading.words)}\b", h.words)]
        return found[0] if len(found) == 1 else None

    def read(column: Heading) -> Array:
        relative = column.unit == "%" or "rel" in column.words or any("%" in row[column.index] for row in grid.rows)
        found = grid.values(column, {"%": Decimal("0.01")} if relative else units, strict=False, missing=0.0)
        inherited = 1 if column.unit else float(cells.unit_size(heading.unit, units) or 1)
        if (found < 0).any():
            grid.require_positive(np.where(found == 0, 1, found), column, "an error bar")
        checks.refuse_first(found > checks.LARGEST, found, "an error bar", f"below {checks.LARGEST:g}")
        return found if relative else found * inherited / values

    error, lower, upper = map(belonging, ("error", "lower", "upper"))
    if error:
        relative = read(error)
    elif lower and upper:
        low, high = read(lower), read(upper)
        are_offsets = "err" in lower.words and (high < 1).any()
        wrong = ((low > 1.001) | ((high < 0.999) & (high > 0))) & (not are_offsets)
        if wrong.any():
            raise InputError(f"line {grid.lines[int(np.argmax(wrong))]}: the bounds do not enclose the deviation")
        relative = (high + low) / 2 if are_offsets else np.where((low > 0) & (high > 0), (high - low) / 2, 0)
        confidence = grid.layout.search(r"Confidence Factor\W+0?[.,](\d*[1-9])")
        relative /= NormalDist().inv_cdf(0.5 + min(float(f"0.{confidence[1]}"), 1 - 1e-9) / 2) if confidence else 1
    else:
        if unused := grid.with_role("error", "lower", "upper"):
            notes.append(f"{str(unused[0]).capitalize()} is not used: it is not clear what it belongs to.")
        return None
    known = relative > 0
    if known.any() and not known.all():
        notes.append(f"{np.count_nonzero(~known)} rows have no error bar, and take the largest relative one.")
    return np.where(known, relative, relative.max()) if known.any() else None


def _refuse_guesswork(grid: Grid, tau: Array, values: Array) -> None:
    """Columns without names are τ and the deviation, in that order, unless the numbers speak against it."""
    if np.ptp(np.log(tau)) < np.ptp(np.log(values)) and tau.max() < values.max():
        raise InputError("the second column looks more like τ than the first. Add a header, or give column (--column)")
    steps = np.diff(tau)
    if tau.size > _LIKELY_RECORD and np.ptp(steps) < 0.1 * abs(np.median(steps)):
        raise InputError(
            f"the first column is evenly spaced. If it holds τ, add a header or give --column{_RECORD_HINT}"
        )


def _read(grid: Grid, kind: str | None, column: Column) -> Table:
    tau_heading, heading = _columns(grid, column)
    found = _statistic(grid, heading)
    notes: list[str] = []
    grid.refuse_loose_header(_LOOSE_HEADER)
    is_time = bool(found and found.name == "TDEV")
    units = cells.TIME_UNITS if is_time else cells.RATIO_UNITS
    if heading.is_variance and heading.unit:
        units = {f"{name}{power}": size**2 for name, size in units.items() for power in ("^2", "²")}
    tau, values = grid.values(tau_heading, cells.TIME_UNITS), grid.values(heading, units, strict=is_time)
    hint = "" if heading.role == "deviation" else _RECORD_HINT
    grid.require_positive(tau, tau_heading, "τ", hint)
    grid.require_positive(values, heading, "a deviation", hint)
    tau, values = checks.times(tau, "τ"), checks.positive(values, "a deviation")
    if tau.size < 2:
        raise InputError("the table has one row, which gives no slope; it needs at least two")
    if heading.role != "deviation" and tau_heading.role != "tau" and column is None:
        _refuse_guesswork(grid, tau, values)
    tau0 = None
    if factors := [h for h in grid.headings if h.words == "af"]:
        factor = checks.positive(grid.values(factors[0], {}), "the averaging factor AF", 1)
        tau0 = float((tau / factor)[np.argmin(tau)])
        tau = tau if np.unique(tau).size == np.unique(factor).size else factor * tau0  # τ is printed to five digits
    grid.require_consistent(tau, values, "τ")
    relative = _errors(grid, heading, values, units, notes)
    if heading.is_variance:
        values, relative = np.sqrt(values), None if relative is None else relative / 2
        notes.append(f"{heading.text} is a variance; its square root is taken.")
    if heading.unit and not cells.unit_size(heading.unit, units) and re.search(r"[^\W\d]", heading.unit):
        notes.append(f"The deviation keeps its unit, {heading.unit}; S_y is in the square of that per Hz.")
    if is_time:
        values = np.sqrt(3) * values / tau
        notes.append("TDEV is converted to MDEV.")
    if found and found.name == "TOTDEV":
        notes.append("TOTDEV is read as ADEV.")
    if found and kind and kind != found.kind:
        notes.append(f"The file holds {found.name}, but is read as {kernel_of(kind).name}, as asked.")
        warn(notes[-1])
    if not found and not kind:
        notes.append("The file does not name its statistic; it is read as ADEV.")
    kind = kind or (found.kind if found else None) or "adev"
    points = grid.layout.search(r"Data Points\W+(\d{1,12}) thru (\d{1,12})")
    duration = max(1, int(points[2]) - int(points[1])) * tau0 if points and tau0 else None
    return Table(tau, values, None if relative is None else relative * values, kind, tau0, duration, tuple(notes))


def read_table(path: PathLike, kind: str | None = None, column: Column = None) -> Table:
    """Read a deviation table: Stable32's, or CSV, TSV or blank-separated text.

    Parameters
    ----------
    kind
        The statistic, if the file does not name it. The default is "adev".
    column
        The name, or the number from 1, of the deviation's column, if there are several.
    """
    with naming(path):
        return _read(Grid(path), kind, column)
