"""The time series of a run: biomass, recruits, numbers, mortality and removals."""

from collections.abc import Iterator

import numpy as np

from assess.gmacs.outputs.estimates import Estimate, matches
from assess.gmacs.outputs.output import SEXES, SUMMARY, Block, Output, label, read_codes, read_years
from assess.models.gmacs.codes import MOST_SERIES, Maturity, Sex, Units
from assess.results.records import Quantity
from assess.results.tables import lognormal_interval

NUMBERS_UNIT = Units.NUMBERS.unconverted
QUANTITIES = {
    "mmb": Quantity(label="Mature male biomass", is_biomass=True),
    "dynamic_b0": Quantity(label="MMB without fishing (dynamic B0)", is_biomass=True),
    "recruitment": Quantity(label="Recruitment", unit=NUMBERS_UNIT),
    "numbers": Quantity(label="Numbers by size", unit=NUMBERS_UNIT),
    "mature_abundance": Quantity(label="Mature males", unit=NUMBERS_UNIT),
    "natural_mortality": Quantity(label="Natural mortality", unit="per year"),
    "fishing_mortality": Quantity(label="Fully selected capture rate F", unit="per year"),
    "removals": Quantity(label="Dead biomass by fleet", is_biomass=True),
    "retained_catch": Quantity(label="Retained catch", is_biomass=True),
}
_MOST_SIZE_GROUPS = 8  # More lines than this cannot be told apart on a chart.
# Of the Summary. Each is followed by its logarithm and that logarithm's SD.
_MMB_COLUMN, _DYNAMIC_B0_COLUMN, _RECRUITS_COLUMN = 1, 5, 8


class Population:
    """Reads each time series as blocks of the table `series`."""

    def __init__(
        self, output: Output, derived: dict[str, Estimate], std: dict[str, list[Estimate]]
    ) -> None:
        self.output = output
        self.sections = output.sections
        self.derived = derived
        self.std = std

    def blocks(self) -> list[Block]:
        blocks = [self._mmb()]
        for what, part in (
            ("Dynamic B0", self._dynamic_b0),
            ("Recruitment", self._recruitment),
            ("Numbers at size", self._numbers),
            ("Mature numbers", self._mature_numbers),
            ("Natural mortality", self._natural_mortality),
            ("Fishing mortality", self._fishing_mortality),
            ("Removals", self._removals),
        ):
            with self.output.optional(what):
                blocks += list(part())
        return blocks

    def _block(self, quantity: str, group: str, values: np.ndarray) -> Block:
        years = self.output.years[0] + np.arange(len(values))
        return {
            "quantity": quantity,
            "group": group,
            "year": years,
            "value": values,
            "projected": years > self.output.last_year,
        }

    def _with_interval(self, block: Block, place: int, name: str, std: list[Estimate]) -> Block:
        """Add the SD of the logarithm, from the Summary, the derived table or gmacs.std."""
        values, summary = block["value"], self.output.summary
        candidates = [[self.derived.get(f"{name} {year}", (0, 0)) for year in block["year"]], std]
        if summary is not None:
            candidates.append(summary[:, place + 1 : place + 3].tolist())
        log_sd = np.full(len(values), np.nan)
        for logs_and_sds in map(np.array, candidates):
            if logs_and_sds.shape == (len(values), 2):
                logs, sds = logs_and_sds.T
                usable = matches(logs, values) & (sds > 0)
                log_sd = np.where(usable & np.isnan(log_sd), sds, log_sd)
        lower, upper = lognormal_interval(values, values * log_sd)
        upper = np.where(np.isfinite(upper), upper, np.nan)
        return block | {"se": values * log_sd, "lower": lower, "upper": upper}

    def _mmb(self) -> Block:
        block = self._block("mmb", "", self.output.mmb)
        block = self._with_interval(block, _MMB_COLUMN, "log ssb", self.std.get("sd_log_ssb", []))
        if np.isnan(block["se"]).all():
            self.output.note(
                "MMB has no interval: Gmacs gives its SD only after a Hessian, with the variance "
                "output switched on, and the oldest versions only in gmacs.std."
            )
        if np.isnan(block["value"]).any():
            self.output.warn("MMB is not a number in some years.")
        return block

    def _summary(self, first: int, count: int) -> np.ndarray:
        """Columns of the Summary, by position: their names repeat."""
        summary = self.output.summary
        if summary is None or summary.shape[1] < first + count:
            raise self.sections.table(SUMMARY).error("it has too few columns")
        return summary[:, first : first + count]

    def _dynamic_b0(self) -> Iterator[Block]:
        if self.output.summary is None:
            values = self.sections.vector("dyn bzero")
        else:
            values = self._summary(_DYNAMIC_B0_COLUMN, 1)[:, 0]
        if len(values) == len(self.output.years) and (values > 0).any():
            block = self._block("dynamic_b0", "", values)
            yield self._with_interval(block, _DYNAMIC_B0_COLUMN, "log dynb0", [])

    def _recruitment(self) -> Iterator[Block]:
        years, sexes = len(self.output.years), self.output.sexes
        if self.output.summary is None:
            by_sex = self.sections.table("recruits").matrix(*self.output.printed_years())
            by_sex = by_sex[:sexes, :years]
        else:
            by_sex = self._summary(_RECRUITS_COLUMN, 3 * sexes)[:, ::3].T
        for sex, values in enumerate(by_sex):
            block = self._block("recruitment", SEXES[sex] if sexes > 1 else "", values)
            std = self.std.get("sd_log_recruits", [])[sex * years : (sex + 1) * years]
            yield self._with_interval(block, _RECRUITS_COLUMN + 3 * sex, f"log rec {sex + 1}", std)

    def _at_size(self, heading: str) -> np.ndarray:
        """Year by class. Newer files begin each row with its year, and most add a year."""
        section, classes = self.sections.table(heading), self.output.classes()
        numbers = section.matrix(classes, classes + 1)[:, -classes:]
        years = len(self.output.years)
        if len(numbers) < years:
            raise section.error(f"it has {len(numbers)} rows for {years} years")
        return numbers[: years + 1]

    def _numbers(self) -> Iterator[Block]:
        sexes, classes = self.output.sexes, self.output.classes()
        bands = np.array_split(np.arange(classes), min(classes, _MOST_SIZE_GROUPS // sexes))
        for sex in SEXES[:sexes]:
            numbers = self._at_size(f"n {sex}s")
            for band in bands:
                group = label(sex if sexes > 1 else "", self.output.size_range(band[0], band[-1]))
                yield self._block("numbers", group, numbers[:, band].sum(axis=1))

    def _mature_numbers(self) -> Iterator[Block]:
        if not self.sections.has("n males mature"):
            return
        mature = self._at_size("n males mature")
        # With one maturity state this table holds every male.
        if np.allclose(mature.sum(), self._at_size("n males").sum(), rtol=1e-7):
            mature = mature * self.sections.table("maturity").matrix(self.output.classes())[0]
        yield self._block("mature_abundance", "", mature.sum(axis=1))

    def _natural_mortality(self) -> Iterator[Block]:
        groups = self._mortality_groups()
        several_states = len(groups) > self.output.sexes
        for (sex, maturity), rates in groups.items():
            who = label(self.output.sex_word(sex), maturity.word if several_states else "")
            changes = (np.diff(np.nan_to_num(rates)) != 0).any(axis=0)
            bands = np.split(np.arange(rates.shape[1]), np.flatnonzero(changes) + 1)
            if len(bands) > _MOST_SIZE_GROUPS // 2:
                bands = [bands[0], bands[len(bands) // 2], bands[-1]]
            for band in bands:
                sizes = self.output.size_range(band[0], band[-1]) if len(bands) > 1 else ""
                yield self._block("natural_mortality", label(who, sizes), rates[:, band[0]])

    def _mortality_groups(self) -> dict[tuple[Sex, Maturity], np.ndarray]:
        """Year by class, for each sex and maturity state."""
        years, classes = len(self.output.years), self.output.classes()
        section = self.sections.table("natural mortality by class", "m")
        if len(section.texts[0].split()) == classes:
            rates = section.matrix()
            for printed in self.output.printed_years():
                states, left_over = divmod(len(rates), printed * self.output.sexes)
                if not left_over and states <= 2:
                    return {
                        (Sex(place // states + 1), Maturity(place % states + 1)): part[:years]
                        for place, part in enumerate(rates.reshape(-1, printed, classes))
                    }
            raise section.error(f"its {len(rates)} rows do not fit {years} years")
        words, rates = section.labelled(3, classes)
        sexes = read_codes(section, Sex, words[:, 1])
        keys = zip(sexes, read_codes(section, Maturity, words[:, 2]), strict=True)
        places = read_years(section, words[:, 0]) - self.output.years[0]
        groups: dict[tuple[Sex, Maturity], np.ndarray] = {}
        for key, place, row in zip(keys, places, rates, strict=True):
            if key not in groups:
                groups[key] = np.full((years, classes), np.nan)
            if 0 <= place < years:
                groups[key][place] = row
        return groups

    def _fishing_mortality(self) -> Iterator[Block]:
        section = self.sections.table(
            "fully selected fm by fleet", "fully selected fishing mortality by fleet"
        )
        words, rates = section.labelled(3)
        if rates.shape[1] > MOST_SERIES:
            raise section.error("it has too many fleets")
        sexes = np.array(read_codes(section, Sex, words[:, 0]))
        places = read_years(section, words[:, 1]) - self.output.years[0]
        years = len(self.output.years)
        for sex in (Sex.MALE, Sex.FEMALE)[: self.output.sexes]:
            rows = (sexes == sex) & (places >= 0) & (places < years)
            for fleet, seasonal in enumerate(rates[rows].T, start=1):
                annual = np.bincount(places[rows], seasonal, minlength=years)
                if (annual > 0).any():
                    group = label(self.output.fleet(fleet), self.output.sex_word(sex))
                    yield self._block("fishing_mortality", group, annual)

    def _removals(self) -> Iterator[Block]:
        if self.output.summary is None:
            return
        first = _RECRUITS_COLUMN + 3 * self.output.sexes + 2
        retained, _, *by_fleet = self._summary(first, 2 + len(self.output.fleets)).T
        if (retained > 0).any():
            yield self._block("retained_catch", "", retained)
        for fleet, dead in zip(self.output.fleets, by_fleet, strict=True):
            if (dead > 0).any():
                yield self._block("removals", fleet, dead)
