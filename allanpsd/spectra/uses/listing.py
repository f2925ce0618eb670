"""A spectrum as a table of values, and as a report."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import warn
from analytic.isolation import isolated_methods
from analytic.notes import Code
from analytic.paper.kinds import kernel_of
from analytic.quantities import QUANTITIES
from numeric import checks
from numeric.checks import Array
from numeric.integrals.spectra import from_points
from numeric.inversion.fit import constrained_band

from ... import files, units
from ...reports import words
from ..origin import POOR_ERROR
from .known import Known


@isolated_methods
class Listing(Known, words.Reported):
    def _span(self) -> tuple[float, float]:
        """The frequencies worth showing."""
        low, high = self.band or (constrained_band(self.source.tau, None) if self.source else (1e-4, 1e3))
        high = min(10 * high, self.f_high or np.inf)
        return min(low / 10, high / 1e3), high

    def frequencies(self, per_decade: int) -> Array:
        """A grid over the frequencies worth showing.

        Parameters
        ----------
        per_decade
            How many to a decade.

        Returns
        -------
        numpy.ndarray
            In Hz, ascending.
        """
        low, high = self._span()
        return np.geomspace(low, high, 1 + round(per_decade * np.log10(high / low)))

    def to_csv(
        self,
        path: files.PathLike,
        f: ArrayLike | None = None,
        quantity: str = "sy",
        carrier: float | None = None,
        interval: bool = True,
    ) -> None:
        """Write the spectrum as a table. A warning says so if the table loses a line, a narrow peak or a delay.

        Parameters
        ----------
        path
            The file.
        f
            Frequencies in Hz. The default is 20 to a decade.
        quantity, carrier
            How to state the spectrum, as in a call of it. The carrier is in Hz.
        interval
            Whether to add the edges of any 95 % band.

        Raises
        ------
        InputError
            If the quantity lacks its carrier, or the file cannot be written.
        """
        frequencies = self.frequencies(20) if f is None else np.ravel(checks.positive(f, "f"))
        if f is None and self(frequencies).any():  # a table of a spectrum has no place for a null
            frequencies = frequencies[self(frequencies) > 0]
        values = self(frequencies, quantity, carrier)
        heading = f"{QUANTITIES[quantity].symbol} ({units.of_density(quantity, self.unit)})"
        columns = {"f (Hz)": frequencies, units.in_ascii(heading): values}
        if interval and self.has_interval:
            columns["lower 95%"], columns["upper 95%"] = self.interval(frequencies, quantity=quantity, carrier=carrier)
        files.write_csv(path, columns)
        if self._model.lines.size:
            warn("A table cannot hold spectral lines, so they are left out. Save as .json to keep them.", Code.IGNORED)
        elif f is None and (error := self._table_error(frequencies)) > POOR_ERROR:
            warn(
                f"The table is too coarse for a peak or a delay: its ADEV is up to {words.percent(error)} off. "
                "Save as .json to keep the whole spectrum.",
                Code.APPROXIMATE,
            )

    def _table_error(self, f: Array) -> float:
        """The largest error in the ADEV of straight lines through these points, well inside their range."""
        density, tau = self._model(f), np.geomspace(10 / f[-1], 0.1 / f[0], 25)
        f = f[density > checks.SMALLEST]
        if f.size < 2:
            return 0.0
        table = from_points(f, self._model(f), None, None).within(f[0], f[-1]).deviation(tau, "adev")
        whole = self._model.within(f[0], f[-1]).deviation(tau, "adev")
        return float(np.abs(table / whole - 1).max())

    def findings(self) -> list[str]:
        """What a report says of the spectrum, a sentence to a line: what was read, and how good the result is.

        Returns
        -------
        list of str
            The sentences.
        """
        lines: list[str] = []
        if self.source:
            tau = self.source.tau
            lines += self.source.notes
            lines.append(
                f"Method: {self.method}, from {kernel_of(self.source.kind).name} at {tau.size} taus, "
                f"{tau[0]:g} to {tau[-1]:g} s."
            )
            lines.append(f"Round trip: largest error {self.round_trip}.")
        lines += self.notes
        if self.unit:
            lines.append(f"The deviation is in {self.unit}, and S_y in {units.of_density('sy', self.unit)}.")
        if self.band and self.band[0] == self.band[1]:
            lines.append("At every frequency, some part is extrapolated.")
        elif self.band:
            lines.append("Constrained from {:.3g} to {:.3g} Hz; extrapolated outside.".format(*self.band))
        if self.f_high:
            lines.append(f"Zero above f_high = {self.f_high:g} Hz.")
        if self.drift:
            lines.append(f"A drift of {self.drift:.6g} per second is split off.")
        return lines

    def listing(self) -> str:
        """The spectrum itself, as text.

        Returns
        -------
        str
            A headline, and any table under it.
        """
        headline, rows = self._describe()
        return f"{headline}\n{words.text_table(rows)}" if rows else headline

    def report(self) -> words.Report:
        """The lines and tables that describe the result.

        Returns
        -------
        list
            Each a sentence, or the rows of a table.
        """
        headline, rows = self._describe()
        return [*self.findings(), headline, rows] if rows else [headline, *self.findings()]
