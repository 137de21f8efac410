"""Variants of the simulated Gmacs run, drawn from a seed, that use all parts of its files."""

from dataclasses import replace
from random import Random

import numpy as np

from assess.gmacs.inputs.control_biology import blocks_with_tables
from assess.models.gmacs.inputs import control as forms
from assess.models.gmacs.inputs.rows import BlockGroups, Prior, Row, Variation, Varying
from tests.support.simulated_run import simulated_inputs

# A group of one era, one that leaves no year outside its blocks, one of none, and one out of order.
GROUPS = BlockGroups(
    (((2008, 2010),), ((2000, 2011), (2012, 2025)), (), ((2015, 0), (2000, 2004), (2040, 2041)))
)
DATA_LAYOUTS = {1: [4], 2: [4], 3: [5], 4: [5], 5: [5, 6]}


def edited_run(layout, seed):
    return _Editor(layout, seed).inputs()


class _Editor:
    def __init__(self, layout, seed):
        self.layout, self.random = layout, Random(f"{layout} {seed}")
        self.base = simulated_inputs()
        self.peels = self.random.choice([0, 0, 3])
        self.data = self._data()

    def number(self):
        """With all 17 digits, and of any magnitude."""
        return self.random.random() * 10.0 ** self.random.randint(-12, 18)

    def shares(self, *shape):
        return np.reshape([self.random.random() for _ in range(np.prod(shape))], shape)

    def row(self):
        lower, phase = -self.number(), self.random.randint(-3, 5)
        prior = self.random.choice(list(Prior))
        return Row(self.number(), lower, self.number(), prior, self.number(), self.number(), phase)

    def varying(self):
        group, link = self.random.randint(0, 4), self.random.choice([0, 0, 0, 1])
        blocks = tuple(self.row() for _ in GROUPS.spans(group, 0))
        # The one treatment has three coefficients. Older layouts have one for any link.
        coefficients = tuple(self.row() for _ in range(link * (3 if self.layout >= 4 else 1)))
        variation = Variation(group, link=link, treatment=1, deviation_sd=0.3)
        return Varying(self.row(), variation, blocks, coefficients)

    def parameters(self, names):
        return tuple(self.varying() for _ in names)

    def tables(self, group, *shape):
        blocks = blocks_with_tables(GROUPS, group, self.data, self.peels)
        return {block: self.shares(*shape) for block in blocks}

    def _data(self):
        random, data = self.random, self.base.data
        layout = random.choice(DATA_LAYOUTS[self.layout])
        blocks = [
            block for block in ("catches", "indices", "compositions") if random.random() < 0.4
        ]
        if "indices" in blocks and layout == 5:
            layout = 4  # Nothing then tells the two apart.
        shells, maturities = random.choice([(1, 1), (2, 1), (1, 2)])
        tags = np.array([[1, 1, 3, 2, 1, 1, 2005, 17]])
        growth_type, growth = random.choice([(0, np.empty((0, 4))), (1, data.growth), (3, tags)])
        environment = ("1 1", "1 2001 2002 warmth", "1 2001 0.5 warmth", "1 2002 9999 warmth")
        return replace(
            data,
            layout=layout,
            effort_option=0 if layout == 6 else None,
            keyword_form=bool(blocks),
            keyword_blocks=tuple(blocks),
            shells=shells,
            maturities=maturities,
            mortality_shares=random.choice([data.mortality_shares, self.shares(25, 3)]),
            growth_type=growth_type,
            growth=growth,
            ending=random.choice([data.ending, environment]),
        )

    def growth(self, classes):
        transition = self.random.choice(list(forms.Transition))
        increment, group = self.random.choice([-1, *forms.Increment]), self.random.randint(0, 4)
        names = forms.growth_parameter_names(transition, increment, self.data.classes)
        tables = self.tables(group, classes, classes) if transition <= 2 else {}
        return forms.Growth(transition, increment, group, self.parameters(names), tables)

    def probability(self, classes):
        form, group = self.random.choice(list(forms.ProbabilityForm)), self.random.randint(0, 4)
        names = forms.probability_parameter_names(form, self.data.classes)
        tables = self.tables(group, classes) if form == forms.ProbabilityForm.TABLE else {}
        return forms.Probability(form, group, self.parameters(names), tables)

    def mortality(self, earlier_lines):
        if earlier_lines and self.random.random() < 0.3:
            return forms.Mortality(0, 0, 0, 1, Variation(), 0)
        parameter, breaks = self.varying(), self.random.choice([(), (3, 6)])
        by_size = tuple(self.row() for _ in breaks)
        relative_to = self.random.randint(0, earlier_lines)
        return forms.Mortality(
            relative_to, 0, 0, 0, parameter.variation, 0, breaks, parameter, by_size
        )

    def curves(self):
        differs, by_sex = self.random.randint(0, 1), []
        for has_rows in (True, differs):
            form = self.random.choice([-1, *forms.CurveForm])
            names = forms.curve_parameter_names(form, self.data.classes, 2) if has_rows else []
            table = self.shares(26, self.data.classes) if form == forms.CurveForm.TABLE else None
            by_sex.append(forms.SizeCurve(form, 2, self.parameters(names), table))
        return forms.FleetCurves(differs, tuple(by_sex))

    def control(self):
        control, data = self.base.control, self.data
        stages, start = 2 * data.maturities, self.random.choice(list(forms.Start))
        cells = stages * data.shells * data.classes
        initial = {1: len(data.fleets), 2: cells, 3: cells - 1}.get(start, 0)
        method = self.random.randint(1, 3)
        shape = {1: [2], 2: [data.classes], 3: [26, data.classes]}[method]
        q = self.varying()
        first_index = replace(
            control.indices[0], catchability=forms.IndexParameter(0, q.variation, q)
        )
        maturing = data.largest_class if data.maturities == 2 else ()
        return replace(
            control,
            layout=self.layout,
            block_groups=GROUPS,
            treatments=(((1, 2, 2000, 2010), (1, 1, 2005, 2010)),) if self.layout >= 4 else (),
            general=replace(control.general, start=start, terminal_molt=data.maturities - 1),
            initial=tuple(Varying(self.row()) for _ in range(initial)),
            weights=forms.Weights(method, self.shares(stages, *shape)),
            growth=tuple(map(self.growth, data.largest_class)),
            molting=tuple(map(self.probability, data.largest_class)),
            maturing=tuple(map(self.probability, maturing)),
            mortality=tuple(map(self.mortality, range(stages))),
            selectivity=tuple(self.curves() for _ in data.fleets),
            retention=tuple(self.curves() for _ in data.fleets),
            indices=(first_index, control.indices[1]),
        )

    def inputs(self):
        reference, switches = self.base.reference, replace(self.base.switches, peels=self.peels)
        if self.data.layout < 6:
            switches = replace(switches, layout=1, jitter=(1, self.number()))
        elif self.random.random() < 0.5:
            economics = tuple(self.shares(self.data.classes + 2 * len(self.data.fleets) + 1))
            projections = replace(reference.projections, economics=economics)
            reference = replace(reference, layout=2, economic_yield=1, projections=projections)
        return replace(
            self.base,
            data=self.data,
            control=self.control(),
            reference=reference,
            switches=switches,
        )
