"""Brings the times of all tables into one unit: that of the first time which names one."""

from fractions import Fraction

from fmskit.loaders.headings import UNITS, unit_named
from fmskit.loaders.notes import note
from fmskit.problem.errors import InputError
from fmskit.problem.times import Time, duration, ratio


class Clock:
    """The units met in one reading. ``stated`` is the setting, for times that name none."""

    def __init__(self, stated: str = "") -> None:
        self.unit = self.stated = unit_named(stated) or stated
        self._named: dict[str, str] = {}
        self._unnamed: list[str] = []

    def convert(self, time: Time, unit: str, what: str, where: str) -> Time:
        """A time from the column or table ``what``, whose heading names this unit or none."""
        if not unit:
            if time and what not in self._unnamed:
                self._unnamed.append(what)
            return time
        self.unit = self.unit or unit
        self._named.setdefault(unit, what)
        if unit == self.unit:
            return time
        if self.unit not in UNITS:
            raise InputError(
                f"{where}: is in {unit}, but the setting time_unit is '{self.unit}'; "
                f"make that one of {', '.join(UNITS)}"
            )
        note(f"{what} was converted from {unit}" + " of 24 hours" * (unit == "days"))
        return duration(
            ratio(time * Fraction(UNITS[unit][0]), Fraction(UNITS[self.unit][0])), where
        )

    def settle(self, where: str) -> str:
        """The unit of the whole, once all has been read."""
        if self._unnamed and self._named and not self.stated:
            if len(self._named) > 1:
                named = " and ".join(f"{what} is in {unit}" for unit, what in self._named.items())
                raise InputError(
                    f"{where}: {named}, but {self._unnamed[0]} names no unit; add one to its "
                    "heading, as in (min)"
                )
            note(f"No unit is named for {' or '.join(self._unnamed)}, so it is {self.unit} too")
        return self.unit
