"""The Gmacs run of the simulated stock, and the true values of its parameters.

`python -m tests.support.simulated_run` writes it to data/simulated-gmacs.
"""

from pathlib import Path

import numpy as np

from assess.gmacs.inputs import write_inputs
from assess.models.gmacs.inputs.control import (
    CompositionOptions,
    Control,
    CurveForm,
    Emphasis,
    Fishing,
    FleetCurves,
    General,
    Growth,
    Increment,
    IndexOptions,
    IndexParameter,
    Likelihood,
    Mortality,
    Probability,
    ProbabilityForm,
    SizeCurve,
    Start,
    Transition,
    Weights,
)
from assess.models.gmacs.inputs.rows import BlockGroups, Prior, Row, Variation, Varying
from assess.models.gmacs.inputs.run import Projections, ReferenceOptions, RunInputs, Switches
from tests.support import simulated_crab as crab
from tests.support.simulated_data import simulated_data

FOLDER = Path(__file__).parents[2] / "data" / "simulated-gmacs"
FIRST, LAST = crab.YEARS[0], crab.YEARS[-1]
DIE_OFF, ESCAPE_RINGS = 1, 2  # The block groups.
LOG_OF_NONE = -30.0  # For the classes that females do not reach.
LOG_RECRUITMENT_SD = round(float(np.log(crab.RECRUITMENT_SD)), 6)
STEEPNESS, ADDED_CV = 0.75, 1e-4  # Gmacs needs both, but neither has a part in this stock.


def fixed(value, lower, upper):
    return Varying(Row(value, lower, upper))


def estimated(start, lower, upper, phase):
    return Varying(Row(start, lower, upper, phase=phase))


def _general():
    return General(
        first_recruitment_year=FIRST,
        last_recruitment_year=LAST,
        terminal_molt=0,
        recruitment_phase=2,
        sex_ratio_phase=-1,
        male_share_of_recruits=0.5,
        start=Start.FREE,
        reference_cell=1,
        male_weight_in_mmb=1,
        stock_recruit_curve=0,
        sex_ratio_for_reference_points=1,
        years_to_equilibrium=200,
        deviation_phase=-1,
        bias_ramp=(FIRST - 2, FIRST - 1, LAST + 20, LAST + 21),
    )


def _core():
    return {
        "log_unfished_recruitment": fixed(crab.MEAN_LOG_RECRUITMENT, 5, 25),
        "log_initial_recruitment": fixed(crab.MEAN_LOG_RECRUITMENT, 5, 25),
        "mean_log_recruitment": estimated(14.5, 5, 25, phase=1),
        "recruit_mean_size": estimated(72, 60, 90, phase=3),
        "recruit_size_scale": fixed(crab.RECRUIT_SIZE_SCALE, 0.1, 5),
        "log_female_recruit_size_ratio": fixed(0, -1, 1),
        "log_female_recruit_scale_ratio": fixed(0, -1, 1),
        "log_recruitment_sd": fixed(LOG_RECRUITMENT_SD, -3, 1),
        "steepness": fixed(STEEPNESS, 0.2, 1),
        "recruitment_autocorrelation": fixed(0, -1, 1),
    }


def _growth(sex):
    parameters = (
        estimated(13, 11, 20, phase=3),
        fixed(crab.GROWTH_SLOPE[sex], -1, 1),
        fixed(crab.GROWTH_SCALE, 0.1, 5),
    )
    return Growth(Transition.GAMMA_INCREMENT, Increment.LINEAR, 0, parameters)


def _molting():
    males = estimated(120, 90, 160, phase=3), fixed(crab.MOLT_CV, 0.01, 1)
    return Probability(ProbabilityForm.LOGISTIC, 0, males), Probability(ProbabilityForm.ALWAYS, 0)


def _mortality():
    die_off = Variation(block_group=DIE_OFF, block_function=1)
    male_m = Varying(Row(crab.MALE_M, 0.05, 0.6), die_off, blocks=(Row(0.5, -2, 3, phase=3),))
    plain = {"spline": 0, "knots": 0, "copy_of": 0}
    males = Mortality(0, **plain, variation=die_off, time_pattern_of=0, parameter=male_m)
    log_ratio = estimated(0.1, -1, 1, phase=3)
    females = Mortality(1, **plain, variation=Variation(), time_pattern_of=1, parameter=log_ratio)
    return males, females


def _selectivity():
    def of_both_sexes(*parameters):
        males = SizeCurve(CurveForm.LOGISTIC, 0, parameters)
        return FleetCurves(0, (males, SizeCurve(CurveForm.LOGISTIC, 0)))

    pot_row = Row(110, 70, 140, phase=2)
    pot_size_50 = Varying(pot_row, Variation(block_group=ESCAPE_RINGS), blocks=(pot_row,))
    trawl_size_50, trawl_scale = crab.TRAWL_SELECTIVITY
    return (
        of_both_sexes(pot_size_50, estimated(8, 1, 30, phase=2)),
        of_both_sexes(fixed(trawl_size_50, 40, 140), fixed(trawl_scale, 1, 30)),
        of_both_sexes(estimated(75, 40, 120, phase=2), estimated(10, 1, 30, phase=2)),
    )


def _retention():
    legal_males = estimated(120, 100, 140, phase=2), estimated(4, 0.5, 20, phase=2)
    none = SizeCurve(CurveForm.ZEROS, 0)
    pots = FleetCurves(1, (SizeCurve(CurveForm.LOGISTIC, 0, legal_males, is_retained=1), none))
    return pots, FleetCurves(0, (none, none)), FleetCurves(0, (none, none))


def _indices():
    q = Varying(Row(0.8, 0.2, 2, Prior.NORMAL, crab.CATCHABILITY, 0.05, phase=3))
    added_cv = IndexParameter(0, Variation(), fixed(ADDED_CV, 1e-6, 1))
    return (
        IndexOptions(0, 1, 1, IndexParameter(0, Variation(), q), added_cv),
        IndexOptions(0, 1, 1, IndexParameter(1, Variation()), added_cv),
    )


def _fishing(start, female_ratio, phase, female_phase):
    return Fishing(start, female_ratio, 1, 50, phase, female_phase, (-12, 4), (-10, 10), (-10, 10))


def _composition(splice_code, prediction):
    return CompositionOptions(Likelihood.MULTINOMIAL, 0, 0, splice_code, prediction, 1, 1, 0)


def _control():
    initial = [
        estimated(14, 8, 20, phase=1) if number else fixed(LOG_OF_NONE, -40, 20)
        for number in crab.INITIAL_NUMBERS.ravel()
    ]
    return Control(
        layout=5,
        block_groups=BlockGroups(((crab.DIE_OFF_YEARS,), ((crab.ESCAPE_RING_YEAR, LAST + 1),))),
        treatments=(),
        general=_general(),
        core=_core(),
        initial=tuple(initial),
        weights=Weights(1, crab.WEIGHT_AT_SIZE),
        mature=crab.MATURE,
        legal=crab.LEGAL,
        last_recruit_class=(crab.RECRUIT_CLASSES,) * 2,
        functional_maturity=0,
        growth=(_growth(crab.MALE), _growth(crab.FEMALE)),
        molting=_molting(),
        maturing=(),
        mortality=_mortality(),
        selectivity=_selectivity(),
        retention=_retention(),
        indices=_indices(),
        fishing=(_fishing(0.2, 0.1, 1, 1), _fishing(0.02, 1, 1, -1), _fishing(0, 1, -1, -1)),
        compositions=tuple(map(_composition, (1, 2, 3, 3), (1, 1, 2, 2))),
        sample_size_multipliers=(Row(1, 0.1, 5),) * 3,
        emphasis=Emphasis(
            tagging=0,
            catches=(1, 1, 1, 1),
            f_deviations=np.array([[1, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0]]),
            penalties=(10_000,) + (0,) * 12,  # The F deviations have a mean of 0.
        ),
    )


def _reference_options():
    last_five = (LAST - 4, LAST)
    return ReferenceOptions(
        layout=1,
        msy=0,
        economic_yield=0,
        held_at_recent_f=(0, 1, 1),
        b_msy_years=(FIRST, LAST - 1),
        sex_ratio_years=(FIRST, LAST - 1),
        recent_f_years=last_five,
        mortality_years=(LAST, LAST),
        season_share_years=(LAST, LAST),
        growth_year=LAST,
        selectivity_years=last_five,
        spawning_ratio=0.35,
        tier=3,
        alpha=0.1,
        beta=0.25,
        gamma=1,
        abc_share=0.8,
        projections=Projections(last_year=LAST + 10, resampled_years=(FIRST, LAST - 1)),
    )


def simulated_inputs(has_noise=True):
    """The run's records. Without noise, the observations are the true parameters' predictions."""
    switches = Switches(2, "t", "crab", "Simulated_crab", jitter=(0, 0, 0.1), last_phase=10)
    return RunInputs(
        simulated_data(has_noise),
        _control(),
        _reference_options(),
        switches,
        file_names={suffix: f"simulated{suffix}" for suffix in (".dat", ".ctl", ".prj")},
    )


def simulated_files(has_noise=True):
    return write_inputs(simulated_inputs(has_noise))


def true_parameters():
    """Every parameter's true value, by the names and in the order and scales of gmacs.par."""
    deviations = crab.true_deviations()
    recruit_sizes = crab.RECRUIT_MEAN_SIZE, crab.RECRUIT_SIZE_SCALE, 0, 0
    initial = [np.log(number) if number else LOG_OF_NONE for number in crab.INITIAL_NUMBERS.ravel()]
    core = [crab.MEAN_LOG_RECRUITMENT] * 3 + [*recruit_sizes, LOG_RECRUITMENT_SD, STEEPNESS, 0]
    growth = []
    for sex in (crab.MALE, crab.FEMALE):
        growth += [crab.GROWTH_INTERCEPT[sex], crab.GROWTH_SLOPE[sex], crab.GROWTH_SCALE]
    curves = [*crab.POT_SELECTIVITY, crab.POT_SIZE_50_WITH_RINGS, *crab.TRAWL_SELECTIVITY]
    curves += [*crab.SURVEY_SELECTIVITY, *crab.POT_RETENTION]
    values = {
        "T_pars_est": core + initial,
        "G_pars_est": [*growth, crab.MOLT_SIZE_50, crab.MOLT_CV],
        "M_pars_est": [crab.MALE_M, crab.LOG_DIE_OFF_FACTOR, crab.LOG_FEMALE_M_RATIO],
        "S_pars_est": np.log(curves),
        "log_fbar": [np.log(crab.POT_F), np.log(crab.TRAWL_F), -4],
        "log_fdev": [*deviations.pot_f.values(), *deviations.trawl_f.values(), 0],
        "log_foff": [np.log(crab.POT_FEMALE_RATIO), 0, 0],
        "log_fdov": [*deviations.pot_female_f.values(), 0, 0],
        "rec_dev_est": deviations.recruitment.values(),
        "logit_rec_prop_est": [0] * len(crab.YEARS),
        "log_vn": [0, 0, 0],
        "survey_q": [crab.CATCHABILITY],
        "log_add_cv": np.log([ADDED_CV, ADDED_CV]),
        "par_devs": [0],
    }
    return {name: list(map(float, each)) for name, each in values.items()}


def true_pin():
    """The true parameters as the content of a gmacs.pin."""
    parts = (
        f"# {name}:\n{' '.join(map(repr, each))}\n" for name, each in true_parameters().items()
    )
    return "".join(parts).encode()


if __name__ == "__main__":
    for name, content in simulated_files().items():
        (FOLDER / name).write_bytes(content)
