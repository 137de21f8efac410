"""The reference points that Gmacs printed, where they can be believed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from assess.gmacs.outputs.estimates import Estimate, computed
from assess.gmacs.outputs.output import Block, Output
from assess.models.gmacs.codes import MOST_FLEETS, YEARS
from assess.results.records import Quantity, ReferencePoints

# A quantity's names in the closing block, the derived table and gmacs.std.
_NAMES = {
    "b_msy": ("spr bmsy", "bmsy", "sd_Bmsy"),
    "status": ("spr depl", "bcurr/bmsy", "sd_depl"),
    "ofl": ("spr cofl", "ofl tot", "sd_ofl"),
}
_HIGHEST_STATUS = 10
_NOT_COMPUTED = (
    "B_MSY and the OFL were not computed. Gmacs leaves them at zero without a Hessian, in a "
    "retrospective peel, and when they are switched off."
)
_CLOSED = "The control rule closes the directed fishery: F_OFL is 0, and the OFL is bycatch alone."
_DISPLACED = (
    "The reference points in the file cannot be right, and are not shown: its B/B_MSY is "
    f"above {_HIGHEST_STATUS}. Some versions print this table displaced by a few rows."
)


@dataclass(frozen=True)
class _Rates:
    """The rates of the main directed fishery."""

    fleet: str = ""
    f_msy: float | None = None
    f_ofl: float | None = None  # 0 where the control rule closes the fishery.
    f_ofl_se: float | None = None


class Reference:
    """Reads the closing block, the derived table and gmacs.std, which may each hold a value."""

    def __init__(
        self, output: Output, derived: dict[str, Estimate], std: dict[str, list[Estimate]]
    ) -> None:
        self.output = output
        self.std = std
        self.table = derived
        for closing, row, _ in _NAMES.values():
            printed = self._closing(closing)
            if printed and row in self.table and not _same(printed, self.table[row][0]):
                if self.table[row][0]:
                    output.warn(
                        "The file's derived table disagrees with its closing block, as in some "
                        "versions it does. The closing block is shown, without the table's SEs."
                    )
                self.table = {}
        self.refused = (self._estimate("status")[0] or 0) > _HIGHEST_STATUS
        if self.refused:
            self.table = {}

    def _closing(self, heading: str) -> float | None:
        values = self.output.sections.vector(heading)
        return computed(values[0]) if len(values) else None

    def _estimate(self, quantity: str) -> tuple[float | None, float | None]:
        closing, row, name = _NAMES[quantity]
        in_table = self.table.get(row, (0.0, 0.0))
        value = self._closing(closing) or computed(in_table[0])
        for printed, se in (in_table, *self.std.get(name, ())):
            if value and _same(printed, value) and se > 0:
                return value, se
        return value, None

    def _by_fleet(self, name: str) -> list[Estimate]:
        """A value for each fleet. Despite their names, sd_fmsy and sd_fofl hold rates."""
        rows = (self.table.get(f"{name} {fleet + 1}") for fleet in range(MOST_FLEETS))
        table = [row for row in rows if row]
        closing = self.output.sections.vector(f"sd {name}")[:MOST_FLEETS]
        if any(value > 0 for value, _ in table) or not len(closing):
            return table
        std = self.std.get(f"sd_{name}", [])
        errors = [se for _, se in std] if len(std) == len(closing) else [0.0] * len(closing)
        return list(zip(closing.tolist(), errors, strict=True))

    def points(self, past_f: Mapping[str, float]) -> ReferencePoints:
        """The reference points. `past_f` is the sum over the years of each group's F."""
        year = self.output.last_year + 1
        if self.refused:
            self.output.warn(_DISPLACED)
            return ReferencePoints(year=year, basis="not available", note=_DISPLACED)
        (b_msy, b_msy_se), (status, status_se), (ofl, ofl_se) = map(self._estimate, _NAMES)
        rates = self._rates(past_f)
        closed = rates.f_ofl == 0
        if b_msy is None and ofl is None:
            return self._without_totals(year, closed)
        ofl_retained = self._closing("spr cofl ret") if ofl else None
        note = "The OFL and projected MMB are for the year after the last, with fishing at F_OFL."
        if rates.fleet:
            note += f" F_MSY and F_OFL are those of {rates.fleet}."
        if closed:
            note += f" {_CLOSED}"
            ofl = ofl or 0.0
            if self.output.sections.has("spr cofl ret"):
                ofl_retained = ofl_retained or 0.0
        first, last = (self._closing(name) or 0 for name in ("spr syr", "spr nyr"))
        return ReferencePoints(
            year=year,
            b_msy=b_msy,
            b_msy_se=b_msy_se,
            b_msy_years=(int(first), int(last)) if YEARS[0] <= first <= last <= YEARS[1] else None,
            projected_mmb=status * b_msy if status and b_msy else None,
            projected_status_log_se=status_se / status if status and status_se else None,
            directed_fleet=rates.fleet,
            f_msy=rates.f_msy,
            f_ofl=rates.f_ofl,
            f_ofl_se=rates.f_ofl_se,
            ofl=ofl,
            ofl_se=ofl_se,
            ofl_retained=ofl_retained,
            basis="as in the file",
            note=note,
        )

    def _without_totals(self, year: int, closed: bool) -> ReferencePoints:
        """For a file whose B_MSY and OFL print as 0, which may still show a closure."""
        self.output.note(_NOT_COMPUTED)
        if closed and self._closing("spr rbar"):
            note = f"{_NOT_COMPUTED} {_CLOSED}"
            return ReferencePoints(year=year, f_ofl=0.0, basis="not computed", note=note)
        return ReferencePoints(year=year, basis="not computed", note=_NOT_COMPUTED)

    def _rates(self, past_f: Mapping[str, float]) -> _Rates:
        """Find the main directed fishery, which need not be the first fleet."""
        f_msy, f_ofl = self._by_fleet("fmsy"), self._by_fleet("fofl")
        share_of_f_msy = self.output.sections.vector("spr fofl")[:1]
        if len(f_ofl) != len(f_msy) or not any(value > 0 for value, _ in f_msy):
            return _Rates(f_ofl=0.0 if share_of_f_msy.tolist() == [0] else None)

        def rank(place: int) -> tuple[float, float]:
            # Two directed fisheries can share one F_MSY: the main one has fished the harder.
            name = self.output.fleet(place + 1)
            fished = sum(f for group, f in past_f.items() if group.startswith(name))
            return float(np.nan_to_num(f_msy[place][0])), fished

        main = max(range(len(f_msy)), key=rank)
        rate, rate_se = f_ofl[main]
        closed = rate == 0 and not (share_of_f_msy > 0).any()
        return _Rates(
            fleet=self.output.fleet(main + 1),
            f_msy=computed(f_msy[main][0]),
            f_ofl=0.0 if closed else computed(rate),
            f_ofl_se=None if closed else computed(rate_se),
        )

    def derived(self) -> list[tuple[Block, Quantity]]:
        """Rows for the table of derived values, each with its description."""
        if self.refused or self._estimate("b_msy")[0] is None:
            return []
        unfished = Quantity(label="Unfished MMB", is_biomass=True)
        candidates = [("unfished_mmb", self.table.get("sssb/r f=0", (0.0, 0.0)), unfished)]
        for name, text in (("fmsy", "F_MSY"), ("fofl", "F_OFL"), ("ofl", "OFL")):
            for fleet, estimate in enumerate(self._by_fleet(name), start=1):
                quantity = Quantity(
                    label=f"{text} of {self.output.fleet(fleet)}",
                    unit="" if name == "ofl" else "per year",
                    is_biomass=name == "ofl",
                )
                candidates.append((f"{text.lower()}_fleet_{fleet}", estimate, quantity))
        return [
            ({"name": name, "value": value, "se": computed(se) or np.nan}, quantity)
            for name, (value, se), quantity in candidates
            if value > 1e-9  # Gmacs gives surveys a token rate.
        ]


def _same(first: float, second: float) -> bool:
    """Whether they agree to the closing block's four decimals, or gmacs.std's five digits."""
    return abs(first - second) <= 1e-4 * (1 + abs(second))
