"""The reference points that Gmacs printed, where they can be believed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from assess.gmacs.outputs.estimates import Estimate, computed
from assess.gmacs.outputs.output import Output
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
_DISPLACED = (
    "The reference points in the file cannot be right, and are not shown: its B/B_MSY is "
    f"above {_HIGHEST_STATUS}. Some versions print this table displaced by two rows."
)


class Reference:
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
        offers = [self.table.get(row, (0.0, 0.0)), *self.std.get(name, ())]
        value = self._closing(closing) or computed(offers[0][0])
        errors = (se for offer, se in offers if value and _same(offer, value) and se > 0)
        return value, next(errors, None)

    def _by_fleet(self, name: str) -> list[Estimate]:
        """Despite their names, sd_fmsy and sd_fofl of the closing block are rates."""
        rows = (self.table.get(f"{name} {fleet + 1}") for fleet in range(MOST_FLEETS))
        table = [row for row in rows if row]
        closing = self.output.sections.vector(f"sd {name}")[:MOST_FLEETS]
        if any(value > 0 for value, _ in table):
            return table
        std = self.std.get(f"sd_{name}", [])
        errors = [se for _, se in std] if len(std) == len(closing) else [0.0] * len(closing)
        return list(zip(closing.tolist(), errors, strict=True))

    def points(self, past_f: Mapping[str, float]) -> ReferencePoints:
        """`past_f` is the sum over the years of each group's F."""
        year = self.output.last_year + 1
        if self.refused:
            self.output.warn(_DISPLACED)
            return ReferencePoints(year=year, basis="not available", note=_DISPLACED)
        (b_msy, b_msy_se), (status, status_se), (ofl, ofl_se) = map(self._estimate, _NAMES)
        if b_msy is None and ofl is None:
            self.output.note(_NOT_COMPUTED)
            return ReferencePoints(year=year, basis="not computed", note=_NOT_COMPUTED)
        rates, remark = self._rates(past_f)
        note = (
            "The OFL and projected MMB are for the year after the last, with fishing at F_OFL. "
            f"{remark}The tier, buffer and ABC are not in the output of Gmacs."
        )
        first, last = (self._closing(name) or 0 for name in ("spr syr", "spr nyr"))
        return ReferencePoints(
            year=year, b_msy=b_msy, b_msy_se=b_msy_se, ofl=ofl, ofl_se=ofl_se,
            b_msy_years=(int(first), int(last)) if YEARS[0] <= first <= last <= YEARS[1] else None,
            projected_mmb=status * b_msy if status and b_msy else None,
            projected_status_log_se=status_se / status if status and status_se else None,
            ofl_retained=self._closing("spr cofl ret") if ofl else None,
            basis="as in the file", note=note, **rates,
        )  # fmt: skip

    def _rates(self, past_f: Mapping[str, float]) -> tuple[dict[str, Any], str]:
        """F_MSY and F_OFL of the main directed fishery, which need not be the first fleet."""
        f_msy, f_ofl = self._by_fleet("fmsy"), self._by_fleet("fofl")
        if not f_msy or len(f_ofl) != len(f_msy):
            return {}, ""
        # Two directed fisheries can share one F_MSY: the main one has fished the harder.
        ranks = [
            (np.nan_to_num(value), sum(f for group, f in past_f.items() if group.startswith(name)))
            for number, (value, _) in enumerate(f_msy, start=1)
            for name in [self.output.fleet(number)]
        ]
        fleet = ranks.index(max(ranks))
        rates = {"f_msy": f_msy[fleet][0], "f_ofl": f_ofl[fleet][0], "f_ofl_se": f_ofl[fleet][1]}
        remark = f"F_MSY and F_OFL are those of {self.output.fleet(fleet + 1)}. "
        known = {name: computed(value) for name, value in rates.items()}
        return {**known, "directed_fleet": self.output.fleet(fleet + 1)}, remark

    def derived(self) -> list[tuple[dict[str, Any], Quantity]]:
        """Rows for the table of derived values, each with its description."""
        if self.refused or self._estimate("b_msy")[0] is None:
            return []
        unfished = Quantity(label="Unfished MMB", is_biomass=True)
        offers = [("unfished_mmb", self.table.get("sssb/r f=0", (0.0, 0.0)), unfished)]
        for name, text in (("fmsy", "F_MSY"), ("fofl", "F_OFL"), ("ofl", "OFL")):
            for fleet, estimate in enumerate(self._by_fleet(name), start=1):
                quantity = Quantity(
                    label=f"{text} of {self.output.fleet(fleet)}",
                    unit="" if name == "ofl" else "per year",
                    is_biomass=name == "ofl",
                )
                offers.append((f"{text.lower()}_fleet_{fleet}", estimate, quantity))
        return [
            ({"name": name, "value": value, "se": computed(se) or np.nan}, quantity)
            for name, (value, se), quantity in offers
            if value > 1e-9  # Gmacs gives surveys a token rate.
        ]


def _same(first: float, second: float) -> bool:
    """To the four decimals of the closing block, or the five digits of gmacs.std."""
    return abs(first - second) <= 1e-4 * (1 + abs(second))
