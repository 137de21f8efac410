"""The control file (*.ctl) of a one-sex run, in the layout of Gmacs 2.20.22."""

import math
from dataclasses import replace

import numpy as np

from assess.gmacs.inputs.datafile import DataFile
from assess.gmacs.live.names import Names
from assess.gmacs.live.rows import RowReader
from assess.models.smbkc_2024.design import CURVE_ELEMENTS, MORTALITY, Control, spike_name
from assess.models.smbkc_2024.tables import STAGE_COLUMNS

_SELECTIVITY_FORMS = {0: "by stage", 3: "logistic"}
_LOGISTIC, _FLAT = 3, (5, 6)
_LIKELIHOODS = {1: "multinomial", 2: "robust"}
_BELIEVABLE_CRAB_TONNES = (1e-5, 1e-2)
# Of the 13 penalties. The rest are unused, concern females, or vanish at the optimum.
_PENALTIES = {
    2: "mean F",
    6: "the smoothness of recruitment",
    8: "the smoothness of moulting",
    9: "the smoothness of selectivity",
    10: "the smoothness of the initial numbers",
    11: "yearly F deviations",
    13: "deviation parameters",
}


class ControlFile:
    """Read when it is made. Lists are by fleet, or by series of one kind."""

    def __init__(self, rows: RowReader, data: DataFile, names: Names) -> None:
        self._rows, self._data, self._names = rows, data, names
        self._tokens, self._unless = rows.tokens, rows.lacking.unless
        self.parameters: list[Control] = []
        self.lambdas: dict[str, list[float]] = {"catch": [1.0] * len(data.catches)}
        self.emphasis: dict[str, list[float]] = {}

        rows.block_groups()
        self._general()
        self._recruitment()
        self.weights = self._weights()
        self.mature, self.legal = self._tokens.table(2, 3, "the mature and the legal proportions")
        self._check_weights()
        self.growth = self._growth()
        self._mortality()
        self.selectivity = self._selectivity()
        self._indices()
        self.f_deviation_limits = [self._fishing(fleet) for fleet in range(len(data.fleets))]
        self.likelihoods, self.from_catch = self._compositions()
        self._emphasis()
        if self._tokens.word("the file") != "9999":
            raise self._tokens.error("9999 should end the file here")

    def _general(self) -> None:
        rows, unless, data = self._rows, self._unless, self._data
        first, last = rows.integers(2, "the years of the recruitment deviations")
        unless(
            first == data.first_year and last >= data.last_year,
            f"recruitment deviations for {first}-{last}, not {data.first_year}-{data.last_year}",
        )
        rows.expect(0, "terminal molting")
        unless(rows.is_estimated("the recruitment deviations"), "fixed recruitment deviations")
        self._tokens.numbers(2, "the sex ratio")
        rows.expect(2, "initial conditions", alters_layout=True)
        rows.integer("the reference size class")
        share = rows.number("lambda, the share of male biomass in the reference points")
        unless(share == 1, f"lambda = {share:g} for the reference points")
        rows.expect(0, "stock-recruit relationship")
        rows.integers(3, "the switches for the sex ratio, equilibria and deviations")
        ramp = rows.integers(4, "the years of the bias correction")
        whole = max(ramp[:2]) <= data.first_year and min(ramp[2:]) >= data.last_year
        unless(whole, "a ramp in the bias correction of recruitment")

    def _recruitment(self) -> None:
        # Those without a name do nothing here: recruits all enter stage 1, around their mean.
        rows = (
            ("", "log R0"),
            ("", "log initial recruitment"),
            ("mean_log_recruitment", "Mean log recruitment"),
            ("", "the mean size of recruits"),
            ("", "the spread in size of recruits"),
            ("log_recruitment_sd", "Log SD of log recruitment"),
            ("", "steepness"),
            ("recruitment_autocorrelation", "Recruitment autocorrelation"),
            *((f"log_initial_numbers[{s}]", f"Log crab at the start, {s}") for s in STAGE_COLUMNS),
        )
        for name, label in rows:
            control = self._rows.parameter(name, label, phase_first=True)
            if name:
                self.parameters.append(control)
            self._unless(name or not control.estimated, f"an estimate of {label}")

    def _weights(self) -> np.ndarray:
        """Year by stage, to the year after the last."""
        data, tokens = self._data, self._tokens
        years = data.last_year - data.first_year + 2
        method = tokens.integer("the form of the weights at size", 1, 3)
        if method == 1:
            factor, power = tokens.numbers(2, "the weights at size")
            with np.errstate(all="ignore"):
                return np.tile(factor * data.midpoints**power, (years, 1))
        stated = tokens.table(years if method == 3 else 1, 3, "the weights at size")
        return np.broadcast_to(stated, (years, 3))

    def _check_weights(self) -> None:
        """A row too many or too few is the commonest slip when a year is added."""
        data, shares = self._data, np.array([self.mature, self.legal])
        if self.weights.min() <= 0 or shares.min() < 0 or not 0.1 < self.mature.max() <= 1:
            raise self._tokens.error(
                f"the weights at size need a positive row for each year from {data.first_year} to "
                f"{data.last_year + 1}, then a row of mature and a row of legal proportions"
            )
        least, most = _BELIEVABLE_CRAB_TONNES
        believable = least < self.weights.min() and self.weights.max() < most
        self._unless(believable, "weights at size that are not in tonnes per crab")
        self._unless(shares.max() <= 1, "a legal proportion above 1")

    def _growth(self) -> np.ndarray:
        """[to, from], of the crab that moult."""
        rows = self._rows
        rows.expect(1, "maximum size class for recruitment")
        rows.expect(0, "functional maturity")
        rows.expect(1, "growth matrix type", alters_layout=True)
        rows.integer("the type of growth increment")
        rows.expect(0, "block group of growth", alters_layout=True)
        rows.expect(2, "molt probability type", alters_layout=True)
        rows.expect(0, "block group of molt probability", alters_layout=True)
        moult = {"moult_size_50": "Size at which half moult", "moult_cv": "CV of the moult curve"}
        for name, label in moult.items():
            self.parameters.append(rows.parameter(name, label))
            rows.constant("molt probability")
        growth = self._tokens.table(3, 3, "the growth matrix")
        whole = growth.min() >= 0 and np.allclose(growth.sum(axis=0), 1, atol=0.01)
        self._unless(whole, "a growth matrix whose columns do not sum to 1")
        return growth

    def _mortality(self) -> None:
        rows = self._rows
        for switch in ("relative M", "type of M", "knots of M", "size breaks in M", "mirrored M"):
            rows.expect(0, switch, alters_layout=True)
        spans = rows.blocks("M")
        rows.expect(0, "mirrored random walk of M")
        self.parameters.append(rows.parameter(MORTALITY, "Natural mortality, M"))
        for first, last in spans:
            name, years = spike_name(first), f"{first}"
            if last > first:
                name, years = f"block_mortality[{first}]", f"{first}-{last}"
            block = rows.parameter(name, f"M in {years}")
            inside = self._data.first_year <= first <= self._data.last_year
            self._unless(inside, f"a block of M outside the model's years ({years})")
            self.parameters.append(
                replace(block, replaces=MORTALITY, first_year=first, last_year=last)
            )

    def _selectivity(self) -> list[str]:
        rows, names, unless = self._rows, self._names, self._unless

        def expect_of_each(usual: int, what: str, *, alters_layout: bool = False) -> None:
            for fleet in self._data.fleets:
                rows.expect(usual, f"{what} ({fleet})", alters_layout=alters_layout)

        expect_of_each(0, "selectivity by sex", alters_layout=True)
        forms = []
        for fleet in self._data.fleets:
            code = rows.integer(f"the selectivity type of {fleet}")
            option = f"selectivity type = {code} ({fleet})"
            unless(code in _SELECTIVITY_FORMS, option, alters_layout=True)
            forms.append(_SELECTIVITY_FORMS.get(code, "logistic"))
        expect_of_each(0, "selectivity within another gear")
        expect_of_each(0, "extra selectivity parameters", alters_layout=True)
        expect_of_each(1, "maximum selectivity forced to 1")
        expect_of_each(len(STAGE_COLUMNS), "size class at which selectivity is 1")

        expect_of_each(0, "retention by sex", alters_layout=True)
        kinds = rows.integers(len(forms), "the retention types")
        keeps = rows.integers(len(forms), "the retention flags")
        for place, fleet in enumerate(self._data.fleets):
            directed = place == names.directed
            usual = kinds[place] in ((_LOGISTIC,) if directed else _FLAT)
            unless(usual, f"retention type = {kinds[place]} ({fleet})", alters_layout=True)
            unless(keeps[place] == directed, f"retention flag = {keeps[place]} ({fleet})")
        expect_of_each(0, "extra retention parameters", alters_layout=True)
        expect_of_each(0, "estimated maximum retention", alters_layout=True)

        for (name, label), form in zip(names.fleets, forms, strict=True):
            curve = rows.curve(f"{name}_selectivity", f"{label} selectivity", CURVE_ELEMENTS[form])
            self.parameters += curve
        self.parameters += rows.curve("retention", "Retention", CURVE_ELEMENTS["logistic"])
        return forms

    def _indices(self) -> None:
        rows, series = self._rows, self._names.sources["index"]
        self.lambdas["index"], self.emphasis["index"] = [], []
        for _, label in series:
            rows.expect(0, f"analytic catchability ({label})")
            self.lambdas["index"].append(rows.number(f"lambda of {label}"))
            self.emphasis["index"].append(rows.number(f"the emphasis of {label}"))
            rows.expect(0, f"mirrored catchability ({label})", alters_layout=True)
            rows.constant(f"catchability of {label}", with_function=False)
        self._of_each_index("catchability", "catchability")
        for _, label in series:
            rows.expect(0, f"mirrored additional CV ({label})", alters_layout=True)
            rows.constant(f"additional CV of {label}", with_function=False)
        self._of_each_index("added_cv", "additional CV")

    def _of_each_index(self, name: str, what: str) -> None:
        self.parameters += [
            self._rows.parameter(f"{source.removesuffix('_index')}_{name}", f"{label} {what}")
            for source, label in self._names.sources["index"]
        ]

    def _fishing(self, fleet: int) -> tuple[float, float]:
        """The limits of the fleet's log F deviations."""
        rows, (name, label) = self._rows, self._names.fleets[fleet]
        mean, *_ = self._tokens.numbers(4, f"the mean F of {label}").tolist()
        estimated = rows.is_estimated(f"the F of {label}")
        rows.integer(f"the phase of the female F of {label}")
        limits = self._tokens.numbers(6, f"the bounds on the F of {label}").tolist()
        if fleet not in self._names.fisheries:
            return 0.0, 0.0
        self._unless(estimated, f"a fixed F ({label})")
        self._unless(mean > 0, f"a starting F of {mean:g} ({label})")
        self._unless(limits[2] < 0 < limits[3], f"bounds on F deviations that exclude 0 ({label})")
        start = math.log(mean) if mean > 0 else 0.0
        self.parameters.append(
            Control(f"mean_log_{name}_f", f"{label}: mean log F", start, limits[0], limits[1], True)
        )
        return limits[2], limits[3]

    def _compositions(self) -> tuple[list[str], list[bool]]:
        labels, unless = [label for _, label in self._names.sources["composition"]], self._unless
        table = self._tokens.table(8, len(labels), "the options of the compositions")
        codes, tails, least, splices, bases, lambdas, emphasis, _ = table.tolist()
        spliced = splices != list(range(1, len(labels) + 1))
        unless(not spliced, "spliced compositions", alters_layout=True)
        for place, label in enumerate(labels):
            unless(codes[place] in _LIKELIHOODS, f"likelihood type = {codes[place]:g} ({label})")
            unless(not (tails[place] or least[place]), f"tail compression ({label})")
            unless(bases[place] in (1, 2), f"prediction type = {bases[place]:g} ({label})")
        for place, label in enumerate(labels):
            multiplier = self._rows.parameter("", f"the sample-size multiplier of {label}")
            unless(not multiplier.estimated, f"an estimated sample size ({label})")
            lambdas[place] *= multiplier.start
        self.lambdas["composition"], self.emphasis["composition"] = lambdas, emphasis
        return [_LIKELIHOODS.get(code, "") for code in codes], [basis == 1 for basis in bases]

    def _emphasis(self) -> None:
        tokens, data, unless = self._tokens, self._data, self._unless
        self._rows.number("the emphasis on tagging data")
        self.emphasis["catch"] = tokens.numbers(len(data.catches), "the catches' emphasis").tolist()
        by_fleet = tokens.table(len(data.fleets), 4, "the emphasis on F deviations")
        for fleet, (_, _, yearly, _) in zip(data.fleets, by_fleet, strict=True):
            unless(not yearly, f"a penalty on yearly F deviations ({fleet})")
        for number, emphasis in enumerate(tokens.numbers(13, "the penalties' emphasis"), start=1):
            if number in _PENALTIES:
                unless(not emphasis, f"a penalty on {_PENALTIES[number]}")
        for kind, sources in self._names.sources.items():
            for place, (_, label) in enumerate(sources):
                unless(self.lambdas[kind][place] > 0, f"a lambda of 0 or less ({label})")
                unless(self.emphasis[kind][place] >= 0, f"a negative emphasis ({label})")
