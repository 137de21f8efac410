"""The edit that gives size compositions another likelihood."""

from dataclasses import replace

from assess.data.errors import InputError, shortened_list
from assess.modelling.model import Offer
from assess.models.gmacs.edits.edit import STRUCTURE, Edit, Edited
from assess.models.gmacs.edits.naming import not_among
from assess.models.gmacs.edits.records import with_row_replaced
from assess.models.gmacs.edits.varying import needing
from assess.models.gmacs.inputs.control import Likelihood
from assess.models.gmacs.inputs.rows import Row
from assess.models.gmacs.names import slug
from assess.models.gmacs.series import Samples
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

EVERY_SOURCE = "all"
FORMS = {
    "multinomial": Likelihood.MULTINOMIAL,
    "robust": Likelihood.ROBUST,
    "dirichlet_multinomial": Likelihood.DIRICHLET_MULTINOMIAL,
}
LABELS = {
    Likelihood.MULTINOMIAL: "multinomial",
    Likelihood.ROBUST: "robust normal",
    Likelihood.DIRICHLET_MULTINOMIAL: "Dirichlet-multinomial",
}
# The effective sample size is about θ/(1 + θ) of the input one, so 10 is nearly "no change".
SIZE_PARAMETER = Row(start=10.0, lower=1e-3, upper=1e3, phase=1)
NO_MULTIPLIER = Row(start=1.0, lower=0.1, upper=10.0)


def _form_of(run: Structure, samples: Samples) -> Likelihood:
    return run.inputs.control.compositions[samples.parts[-1].number].likelihood


def _likelihood(run: Structure, source: str, text: Value) -> Edited:
    every = run.series.compositions
    named = [samples for samples in every if source in (samples.name.id, EVERY_SOURCE)]
    if not named:
        raise not_among(source, [samples.name.id for samples in every], "size composition")
    if (form := FORMS.get(slug(str(text)))) is None:
        raise InputError(f"it must be one of {', '.join(FORMS)}.")
    inputs, values = run.inputs, dict(run.inputs.values)
    # Sources that are one series of the data file have one likelihood between them.
    codes = {samples.code for samples in named}
    changing = [each for each in every if each.code in codes and _form_of(run, each) != form]
    if not changing:
        return Edited(inputs, f"The likelihood is {LABELS[form]}, as it already was.")
    is_overdispersed = form == Likelihood.DIRICHLET_MULTINOMIAL
    renewed = {}
    for samples in changing:
        if is_overdispersed or _form_of(run, samples) == Likelihood.DIRICHLET_MULTINOMIAL:
            name = run.parameters.sample_size_multipliers[samples.code - 1]
            row = SIZE_PARAMETER if is_overdispersed else NO_MULTIPLIER
            inputs = with_row_replaced(inputs, run.parameters.by_name[name].path, row)
            renewed[name] = row.start
    compositions = tuple(
        replace(options, likelihood=form) if options.splice_code in codes else options
        for options in inputs.control.compositions
    )
    control = replace(inputs.control, compositions=compositions)
    inputs = replace(inputs, control=control, values=values | renewed)
    if is_overdispersed and control.layout == 1:
        inputs = needing(inputs, 15)
    labels = shortened_list([samples.name.label for samples in changing], limit=3)
    was = " or ".join(dict.fromkeys(LABELS[_form_of(run, samples)] for samples in changing))
    how = ", with its size parameter estimated" if is_overdispersed else ""
    sentence = f"{labels}: the likelihood is {LABELS[form]}{how} (the file's: {was})."
    return Edited(inputs, sentence, lambda _: renewed)


def _offers(run: Structure) -> list[Offer]:
    offers = [
        Offer(each.name.id, each.name.label, _form_of(run, each).name.lower(), tuple(FORMS))
        for each in run.series.compositions
    ]
    if len(offers) > 1:
        current = ", ".join(dict.fromkeys(offer.current for offer in offers))
        offers.append(Offer(EVERY_SOURCE, "All size compositions", current, tuple(FORMS)))
    return offers


LIKELIHOOD = Edit(
    Setting(
        "likelihood",
        dict[str, str],
        None,
        "Likelihood",
        "Of a size composition. The Dirichlet-multinomial estimates how much weight it deserves.",
        group=STRUCTURE,
    ),
    _likelihood,
    _offers,
)
