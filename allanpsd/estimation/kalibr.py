"""Kalibr's noise values, from an estimate for each axis."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.doubts import warn
from analytic.errors import InputError, excerpt
from analytic.noise.models import MODELS
from analytic.notes import Code
from numeric.estimation.models import PowerLawModel
from numeric.measurement import Measurement
from numeric.underflow import ignoring_underflow

from .. import files, units
from ..table import measurement_of
from .inertial import ACCELEROMETER, GYRO, Sensor, sensor_of
from .result import Estimate, rows_held
from .yaml_keys import CHECK_TOPIC, Entry, with_entries

_COVERED = 0.8  # of the fitted deviation, which the written model must reach
_MOST_EXCESS = 1.49  # of a measured deviation over the written model's, beyond its error
_DEFAULT_TOPIC = "/imu0"


class _Densities(NamedTuple):
    """N and K as they are written, and as the fit gave them."""

    N: float
    K: float
    fitted_N: float
    fitted_K: float


def _covering(axis: Estimate, N: float, K: float) -> tuple[float, float]:
    """The least N and K, from these upwards, that cover the fitted curve and the measured rows.

    K covers them from where the noise is most nearly white. Only N can cover the rows before that.
    """
    table, terms = rows_held(axis), [term for term in MODELS["imu"] if term.name in ("N", "K")]
    errors = table.deviation * measurement_of(table).errors(table.tau, None) if table.errors is None else table.errors
    measured = (np.maximum(table.deviation - errors, 0) / _MOST_EXCESS) ** 2
    fitted = (table.deviation * (1 + axis.residuals[np.isin(axis.table.tau, table.tau)])) ** 2
    white, walk = PowerLawModel(terms, table.tau, Measurement(table.kind), np.inf).variance(np.eye(2))
    is_early = np.arange(table.tau.size) <= np.argmin(fitted / white)
    N_squared = max(N**2, ((measured - K**2 * walk) / white)[is_early].max())
    needed = (np.maximum(measured, _COVERED**2 * fitted) - N_squared * white) / walk
    return float(np.sqrt(N_squared)), float(np.sqrt(max(K**2, needed[~is_early].max(initial=0))))


def _noise_of(axis: Estimate, sensor: Sensor) -> _Densities:
    """In SI units. Where a term is not seen, its upper limit counts."""
    known = sensor_of(axis.table.unit)
    if known is None or known[0] is not sensor:
        raise InputError(
            f"a {sensor.name} needs a unit such as {sensor.si_unit}, not '{axis.table.unit}'; give its `unit`"
        )
    if not {"N", "K"} <= axis.values.keys():
        raise InputError("Kalibr needs the parameters N and K: use the model 'imu', or a formula that holds them")
    for note in axis.notes:
        if note.code is Code.GROSS_MISFIT:
            warn(f"The {sensor.name}'s noise is written from a fit that failed. {note}", Code.GROSS_MISFIT)
    sizes = axis.values | axis.limits
    return _Densities(*(known[1] * x for x in (*_covering(axis, sizes["N"], sizes["K"]), sizes["N"], sizes["K"])))


def _entries(axes: Sequence[Estimate], sensor: Sensor) -> list[Entry]:
    """The keys of a sensor, each from its worst axis."""
    noises, entries = [_noise_of(axis, sensor) for axis in axes], []
    for index, (name, key, per) in enumerate((("N", "noise_density", "/√Hz"), ("K", "random_walk", "/√s"))):
        worst = int(np.argmax([noise[index] for noise in noises]))
        written, fitted, is_limit = noises[worst][index], noises[worst][2 + index], name in axes[worst].limits
        comment = units.in_ascii(sensor.si_unit + per)
        if written > fitted * (1 + 1e-9):
            own = f"{'below ' if is_limit else ''}{fitted:.3e}{', which is only an upper limit' if is_limit else ''}"
            comment += f"; raised to cover the other terms, from the fit's own {name} of {own}"
        elif is_limit:
            limit = f"The {sensor.name}'s {name} is not seen on its worst axis, so its 95 % upper limit is written."
            warn(limit, Code.APPROXIMATE)
            comment += f"; only an upper limit (95 %), as {name} is not seen in the data"
        elif name == "K":
            comment += "; the fit's own K"
        entries.append(Entry(f"{sensor.name}_{key}", f"{written:.6e}", comment))
    return entries


def _axes(given: Estimate | Sequence[Estimate], name: str) -> Sequence[Estimate]:
    axes = [given] if isinstance(given, Estimate) else given
    if not isinstance(axes, Sequence) or not all(isinstance(axis, Estimate) for axis in axes):
        raise InputError(f"{name} takes the result of estimate, or a list of them, not {excerpt(repr(given))}")
    return axes


@ignoring_underflow
def write_kalibr(
    path: files.PathLike,
    gyro: Estimate | Sequence[Estimate] = (),
    accelerometer: Estimate | Sequence[Estimate] = (),
    *,
    rostopic: str | None = None,
) -> None:
    """Write each sensor's white noise and random walk for Kalibr, in SI units, from its worst axis.

    Parameters
    ----------
    path
        The YAML file. If it exists, its other keys and its comments stay.
    gyro, accelerometer
        An estimate for each axis, with a unit.
    rostopic
        The topic of the IMU's messages. The default is the file's own, or else /imu0.

    Raises
    ------
    InputError
        If a unit does not suit its sensor, or the existing file is not a plain list of keys.

    Notes
    -----
    The keys are ``gyroscope_noise_density``, ``gyroscope_random_walk``, ``accelerometer_noise_density``,
    ``accelerometer_random_walk``, ``rostopic`` and ``update_rate``. For a table, the last needs its `tau0`. For a term
    that is not seen, its upper limit is used.

    Kalibr's model has only N and K, so the fitted K is raised until two conditions hold. Kalibr's model must reach 0.8
    times the fitted deviation. No measured row may be more than 1.5 times above the model, after allowing for its
    error. At short τ, N is raised instead, since only N can cover such a row. A comment in the file gives the fitted
    value.

    Examples
    --------
    >>> from allanpsd import Table, estimate
    >>> tau = 2.0 ** np.arange(12)
    >>> e = estimate(Table(tau, np.sqrt(9e-8 / tau + 3e-12 * tau), tau0=1, unit="rad/s"), "imu")
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "imu.yaml")
    ...     write_kalibr(path, gyro=e)
    ...     print(path.read_text().splitlines()[0])
    gyroscope_noise_density: 3.000000e-04  # rad/s/Hz^0.5
    """
    sensors = {ACCELEROMETER.name: _axes(accelerometer, "accelerometer"), GYRO.name: _axes(gyro, "gyro")}
    axes = [*sensors[GYRO.name], *sensors[ACCELEROMETER.name]]
    if not axes:
        raise InputError("there is no gyro or accelerometer to write")
    if rostopic is not None and not (
        isinstance(rostopic, str) and re.fullmatch(r"[A-Za-z/~][\w/]*", rostopic, re.ASCII)
    ):
        raise InputError(f"`rostopic` must be the name of a topic, such as /imu0, not {excerpt(repr(rostopic))}")
    entries = [
        e for sensor in (ACCELEROMETER, GYRO) if sensors[sensor.name] for e in _entries(sensors[sensor.name], sensor)
    ]
    if rostopic is None:
        entries.append(Entry("rostopic", _DEFAULT_TOPIC, CHECK_TOPIC, is_default=True))
    else:
        entries.append(Entry("rostopic", rostopic, ""))
    if axes[0].table.tau0 is None:
        warn("The sampling interval is not known, so update_rate is left out. Give `tau0`.", Code.IGNORED)
    else:
        entries.append(Entry("update_rate", f"{1 / axes[0].table.tau0:.6f}", "Hz"))
    content = with_entries(path, entries)
    with files.replacing(path) as stream:
        stream.write(content)
