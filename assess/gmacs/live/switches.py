"""The two short files of a run: gmacs.dat, and the reference-point part of the *.prj."""

from dataclasses import dataclass

from assess.data.errors import InputError
from assess.data.tokens import Tokens
from assess.gmacs.files import RUN_LIST, RunFiles
from assess.gmacs.inputs.datafile import DataFile
from assess.gmacs.live.lacking import Lacking
from assess.modelling.control_rule import ALPHA, BETA
from assess.models.gmacs.codes import YEARS
from assess.results.records import Note


@dataclass(frozen=True)
class RunSwitches:
    stock: str = ""
    peels: int = 0
    last_phase: int = 10**6
    notes: tuple[Note, ...] = ()


def read_switches(files: RunFiles) -> RunSwitches:
    name = files.find(RUN_LIST)
    if name is None:
        return RunSwitches()
    tokens = Tokens(files.files[name], name)
    stock = tokens.words(6, "the names of the files, units and stock")[-1]
    # Later versions give the jitter a seed as well, so there are 13 switches or 14.
    switches = len(files.run_list()) - 7
    jitter, *_ = tokens.numbers(8 if switches == 14 else 7, "the jitter and variance switches")
    peels = tokens.integer("the number of retrospective years")
    last_phase = tokens.integer("the maximum phase")
    evaluations, _, pin, _ = tokens.numbers(4, "the other controls")
    if tokens.word("the file") != "9999":
        raise tokens.error("9999 should end the file here")
    searching = {
        "a jitter": jitter,
        "a pin file": pin,
        "a limit on function calls": evaluations >= 0,
    }
    notes = []
    if asked := [what for what, used in searching.items() if used]:
        text = (
            f"{name} asks for {' and '.join(asked)}, which the refit does not use: it starts "
            "from the control file's values and runs to convergence."
        )
        notes.append(Note(text=text, level="warning"))
    return RunSwitches(stock, peels, last_phase, tuple(notes))


@dataclass(frozen=True)
class ReferenceOptions:
    directed: int  # The fleet whose F the rule sets, counting from 0.
    b_msy_years: tuple[int, int]
    windows: dict[str, tuple[int, int]]
    gamma: float
    buffer: float


def read_reference_options(tokens: Tokens, data: DataFile, lacking: Lacking) -> ReferenceOptions:
    """The rest of the file steers projections from MCMC draws, which a refit does not make."""

    def year(what: str) -> int:
        return tokens.integer(f"the years of {what}", 0, YEARS[1]) or data.last_year

    def span(what: str) -> tuple[int, int]:
        first, last = year(what), year(what)
        if not data.first_year <= first <= last <= data.last_year:
            raise InputError(
                f"{tokens.name}: the years of {what}, {first}-{last}, are not within the model's "
                f"{data.first_year}-{data.last_year}."
            )
        return first, last

    tokens.integer("the switch for MSY", 0, 1)
    held = tokens.integers(len(data.fleets), "the flag of a fleet whose F is held", 0, 1)
    lacking.unless(held.count(0) == 1, f"an F_OFL for {held.count(0)} fleets, not one")
    b_msy_years = span("B_MSY")
    tokens.numbers(2, "the years of the sex ratio")
    windows = {
        "bycatch_f": span("the mean bycatch F"),
        "natural_mortality": span("M"),
        "season_shares": span("the seasons' shares"),
    }
    year("growth")
    windows["selectivity"] = span("selectivity")
    _, tier, alpha, beta, gamma, share = tokens.numbers(6, "the control rule").tolist()
    lacking.unless(tier == 4, f"Tier {tier:g}")
    lacking.unless(alpha == ALPHA, f"alpha = {alpha:g} in the control rule")
    lacking.unless(beta == BETA, f"beta = {beta:g} in the control rule")
    directed = held.index(0) if 0 in held else 0
    return ReferenceOptions(directed, b_msy_years, windows, gamma, round(1 - share, 10))
