"""A spectrum as the matrices of a Kalman filter."""

from __future__ import annotations

import io
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from analytic.doubts import warn
from analytic.encoding import spelled_for
from analytic.errors import InputError, choice
from analytic.noise.sources import Recognised
from analytic.notes import Code, Note, as_notes
from numeric import checks
from numeric.checks import Array
from numeric.integrals.model import Model
from numeric.kalman import design, matrices
from numeric.underflow import ignoring_underflow

from .. import files, units
from ..display import words
from ..figures.common import Figure
from ..figures.models import FittedCurves, plot_estimates
from ..immutable import Immutable
from ..table import Table
from . import document
from .round_trip import POOR_ERROR, RoundTrip

_FITTED_PER_DECADE, _CHECKED_PER_DECADE = 12, 20
_MOST_STEPS = 1e12  # beyond this, exp(−dt/T) cannot be told from 1
_MOST_LINES = 50
FORMATS = (".json", ".npz", ".mat")


def checked_band(band: ArrayLike, dt: float) -> tuple[float, float]:
    """The band from `dt` up, since a model has no samples in between."""
    ends = checks.times(band, "band")
    if ends.shape != (2,) or ends[0] >= ends[1] or not 2 * dt <= ends[1] <= _MOST_STEPS * dt:
        raise InputError(f"band must be (shortest, longest) τ, the longest from 2 to {_MOST_STEPS:g} times dt")
    return max(dt, float(ends[0])), float(ends[1])


@ignoring_underflow
@dataclass(frozen=True, eq=False, repr=False)
class StateSpace(Immutable, words.Reported):
    """x′ = Phi x + w with cov w = Q, over a step `dt`; the phase is H x + v, with var v = R.

    Attributes
    ----------
    F, Qc
        The continuous model: dx/dt = F x + white noise of intensity Qc.
    states
        Their names.
    x0, P0
        A start for a filter. They hold any drift, and the steady variance of each Markov state and line. The phase
        and the frequency are unknown at the start, so add a variance for them.
    target
        The spectrum's deviation, at the taus of the check.
    round_trip
        The deviation of the matrices against that.
    """

    dt: float
    states: tuple[str, ...]
    Phi: Array
    Q: Array
    H: Array
    R: float
    F: Array
    Qc: Array
    x0: Array
    P0: Array
    target: Table
    round_trip: RoundTrip
    notes: tuple[str, ...]

    def __post_init__(self) -> None:
        self._set(**{name: checks.frozen(getattr(self, name)) for name in ("Phi", "Q", "H", "F", "Qc", "x0", "P0")})
        self._set(notes=as_notes(self.notes))

    @classmethod
    def of(cls, model: Model, exact: Recognised, drift: float, unit: str, dt: float, band: tuple[float, float]) -> Self:
        """Find the states, and check them. `Spectrum.state_space` calls this.

        Parameters
        ----------
        model, exact
            The spectrum's numeric model, and those of its terms that have exact states.
        drift, unit
            As in `Spectrum`.
        dt, band
            The step and the range of τ, in seconds.

        Returns
        -------
        StateSpace
            With its round trip.
        """
        checks.whole(len(model.lines), "the number of lines", 0, _MOST_LINES)
        kind, counts = design.converging_kind(model), design.step_counts(band, dt, _CHECKED_PER_DECADE)
        wanted = model.deviation(dt * counts, kind)
        sources = design.sources_of(model, exact, dt * design.step_counts(band, dt, _FITTED_PER_DECADE), kind)
        continuous = matrices.assemble(sources, model.lines, drift != 0)
        Phi, Q = matrices.discretise(continuous, dt)

        given = matrices.deviation(continuous, Phi, Q, dt, counts, 2 if kind == "adev" else 3)
        is_clear = wanted > 1e-6 * np.median(wanted)  # a line's deviation has zeros
        target = Table(dt * counts[is_clear], wanted[is_clear], kind=kind, unit=unit)
        trip = RoundTrip.of(target.tau, given[is_clear] / target.deviation - 1)
        scope = (
            "Every term maps exactly." if exact.is_whole else "Outside that band the model may not match the spectrum."
        )
        notes = [Note(scope, Code.METHOD)]
        if trip.error > POOR_ERROR:
            cause = "Its states cannot follow a sharp cut-off, a notch or a very narrow peak."
            notes.append(Note(f"The state-space model misses the spectrum's deviation by {trip}. {cause}", Code.MISFIT))
            warn(notes[-1])
        states, F, Qc, H, R, P0 = continuous
        x0 = drift * (np.array(states) == "drift")
        return cls(dt, states, Phi, Q, H, R, F, Qc, x0, P0, target, trip, tuple(notes))

    @property
    def band(self) -> tuple[float, float]:
        """The shortest and the longest τ of the check."""
        return float(self.target.tau[0]), float(self.target.tau[-1])

    def contents(self) -> dict[str, Any]:
        """What a saved file holds.

        Returns
        -------
        dict
            The matrices and their description, by name.
        """
        names = ("dt", "states", "Phi", "Q", "H", "R", "F", "Qc", "x0", "P0", "band")
        return {name: getattr(self, name) for name in names} | {"unit": self.target.unit}

    def save(self, path: files.PathLike) -> None:
        """Write the matrices as .json, as NumPy's .npz or as MATLAB's .mat.

        Parameters
        ----------
        path
            The file, whose ending chooses the format.

        Raises
        ------
        InputError
            If the ending is none of those, or the file cannot be written.
        """
        suffix = choice(files.suffix_of(path), "ending of a state-space file", FORMATS)
        contents: dict[str, Any] = self.contents() | {"round_trip_error": self.round_trip.error}
        if suffix == ".json":
            document.write(document.plain(contents), path)
            return
        buffer = io.BytesIO()  # both binary writers seek, which a pipe or a .gz cannot
        if suffix == ".npz":
            np.savez(buffer, **contents)
        else:
            from scipy.io import savemat

            # Octave counts bytes where MATLAB counts characters, and so cuts text that is not ASCII.
            unit, *states = (spelled_for(units.in_ascii(text), "ascii") for text in (self.target.unit, *self.states))
            savemat(buffer, contents | {"unit": unit, "states": np.array(states, dtype=object)}, oned_as="column")
        with files.replacing(path) as stream:
            stream.write(buffer.getvalue())

    def plot(self, path: files.PathLike | None = None, title: str | None = None) -> Figure:
        """Draw the spectrum's deviation, that of the matrices, and the residual.

        Parameters
        ----------
        path
            Where to save the figure. Without it you get a pyplot figure, which you can show or edit.
        title
            The title of the figure.

        Returns
        -------
        matplotlib.figure.Figure
            With the deviation over the residual.

        Raises
        ------
        InputError
            If the path's ending is not a picture format.
        """
        variance = (self.target.deviation * (1 + self.round_trip.residuals)) ** 2
        curves = FittedCurves(self.target, self.target.tau, {"": variance}, self.round_trip.residuals, "spectrum")
        return plot_estimates({"": curves}, path, title)

    def _headline(self) -> str:
        count = f"{len(self.states)} states" if len(self.states) > 1 else "1 state"
        return f"{count}, for steps of {self.dt:g} s: x′ = Phi x + w, and the phase is H x + v"

    def _rows(self) -> words.Rows:
        columns = zip(self.states, self.Phi.diagonal(), self.Q.diagonal(), self.Qc.diagonal(), strict=True)
        rows = [[name, f"{phi:.9g}", f"{q:.5g}", f"{intensity:.5g}"] for name, phi, q, intensity in columns]
        return [["state", "diagonal of Phi", "of Q", "of Qc"], *rows]

    def _findings(self) -> list[str]:
        lines = [f"R = {self.R:.5g}, with the phase in {units.times_seconds(self.target.unit)}."]
        if self.x0.any():
            lines.append(f"The drift state starts at {self.x0.sum():.6g}.")
        checked = f"{self.target.kind.upper()} from {self.band[0]:g} to {self.band[1]:g} s"
        return [*lines, f"Round trip of the matrices, in {checked}: largest error {self.round_trip}.", *self.notes]

    def report(self) -> words.Report:
        """The lines and tables that describe the result.

        Returns
        -------
        list
            Each a sentence, or the rows of a table.
        """
        return [self._headline(), self._rows(), *self._findings()]
