"""Files for a newer Gmacs, where a what-if uses an option that the run's own version lacks."""

from dataclasses import replace

import numpy as np

from assess.gmacs.versions import VERSIONS_BY_LAYOUT, rules_of
from assess.models.gmacs.growth_data import NORMAL_INCREMENTS
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.run import RunInputs

NEWER_VERSION = 34  # The first that has every option of the edits, and has it working.


def needs_newer_layout(inputs: RunInputs) -> bool:
    first_version = VERSIONS_BY_LAYOUT[inputs.control.layout][0]
    if inputs.switches.layout == 2 or inputs.data.layout == 6:
        first_version = NEWER_VERSION
    return first_version < inputs.oldest_version


def in_newer_layout(inputs: RunInputs) -> RunInputs:
    """The same model for 2.20.34. Data that it would read otherwise are rewritten."""
    data, switches = inputs.data, inputs.switches
    if inputs.rules.splicing == "as written":
        data = _with_equal_sample_sizes(inputs)
    if inputs.rules.increments == "ignored" and data.growth_type == NORMAL_INCREMENTS:
        data = replace(data, growth_type=0, growth=np.empty((0, 4)))
    is_on, sd = switches.jitter[0], switches.jitter[-1]
    sums_sexes = inputs.rules.negative_weight_sums_sexes
    return replace(
        inputs,
        data=replace(data, layout=5, indices_have_end_mark=True),
        control=replace(inputs.control, layout=5),
        switches=replace(switches, layout=2, jitter=(is_on, 0, sd)),
        rules=replace(rules_of(NEWER_VERSION), negative_weight_sums_sexes=sums_sexes),
    )


def _with_equal_sample_sizes(inputs: RunInputs) -> DataFile:
    """Later versions weigh spliced parts by their sample sizes, so these are shared out evenly."""
    compositions = list(inputs.data.compositions)
    codes = np.array([options.splice_code for options in inputs.control.compositions])
    for code in np.unique(codes):
        parts = np.flatnonzero(codes == code)
        mean = np.mean([compositions[part].samples["sample_size"] for part in parts], axis=0)
        for part in parts:
            samples = compositions[part].samples.assign(sample_size=mean)
            compositions[part] = replace(compositions[part], samples=samples)
    return replace(inputs.data, compositions=tuple(compositions))
