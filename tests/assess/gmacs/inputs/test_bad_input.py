import re
from contextlib import suppress
from random import Random

import pytest

from assess.data.errors import InputError
from assess.gmacs.inputs import write_inputs
from tests.assess.gmacs.invented import data_file
from tests.support.edited_runs import edited_run
from tests.support.gmacs_records import folder_files, plain, read
from tests.support.simulated_run import FOLDER

FILES = folder_files(FOLDER)
CLEAN = plain(read(FILES))
DAT, CTL, PRJ = "simulated.dat", "simulated.ctl", "simulated.prj"


def find(name, label):
    """A file's lines, and the place of the first that has values and this label."""
    lines = FILES[name].decode().splitlines()
    return lines, next(n for n, line in enumerate(lines) if f" # {label}" in line)


def with_values(name, label, values):
    """The files with some columns of one line changed, and that line's number."""
    lines, place = find(name, label)
    words = lines[place].split()
    for column, value in values.items():
        words[column] = str(value)
    lines[place] = " ".join(words)
    return FILES | {name: "\n".join(lines).encode()}, place + 1


def with_copies(name, label, copies):
    lines, place = find(name, label)
    lines[place : place + 1] *= copies
    return FILES | {name: "\n".join(lines).encode()}


def without(*names):
    return {name: content for name, content in FILES.items() if name not in names}


def refusal(files):
    with pytest.raises(InputError) as caught:
        read(files)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "label", "values", "option"),
    [
        (CTL, "stock-recruit", {0: 1}, "a stock-recruit curve"),
        (CTL, "functional maturity", {0: 2}, "functional maturity"),
        (CTL, "tail compression", {1: 1}, "tail compression"),
        (CTL, "likelihood", {0: 5}, "composition 1 with likelihood type 5, dirichlet"),
        (CTL, "index 1", {0: 1}, "analytic catchability of index 1"),
        (CTL, "index 2", {3: 2}, "a copy of its own or a later index's value as the q of index 2"),
        (CTL, "q of index 1", {3: 3}, "a beta prior on the q of index 1"),
        (
            CTL,
            "q of index 1",
            {5: 0},
            "a prior on the q of index 1 whose second number is 0 or less",
        ),
        (DAT, "effort option", {0: 1}, "effort option 1"),
        (DAT, "fishing in each season", {1: 0}, "instantaneous fishing in season 2"),
    ],
)
def test_an_option_that_is_not_modeled_is_named_with_its_line(name, label, values, option):
    files, line = with_values(name, label, values)
    assert read(files).unmodeled == (f"{option} ({name}, line {line})",)


@pytest.mark.parametrize(
    ("name", "label", "values"),
    [
        (CTL, "Steepness", {1: 1, 2: 0.2, 3: 7, 8: 5, 10: -1, 12: -1}),
        (CTL, "Trawl_survey", {6: 4, 7: -12, 10: 0, 11: 0}),
        (CTL, "retention differs by sex", {0: 2}),
        (CTL, "males: extra parameters", {2: 30}),
        (CTL, "females: type of selectivity", {0: 9}),
        (CTL, "females: or else in this class", {1: 99}),
        (CTL, "male growth: matrix type", {2: 9}),
        (CTL, "M of males", {1: 1}),
        (CTL, "index 2", {4: 9, 5: 1, 7: 1}),
        (CTL, "share legal, male", {7: 2}),
        (CTL, "sex ratio for reference points", {0: 2}),
        (CTL, "group 1, block 1", {0: 2030}),
        (PRJ, "years of the sex ratio", {0: 1950}),
        (PRJ, "gamma", {0: 50}),
        ("gmacs.dat", "limit on evaluations", {0: 9999}),
    ],
)
def test_a_value_that_has_no_effect_may_be_anything(name, label, values):
    assert read(with_values(name, label, values)[0]).unmodeled == ()


def test_rows_beyond_the_models_years_may_hold_anything():
    data = FILES[DAT].replace(b"\n2 2025 1 3 2 0", b"\n2 2026 1 3 0 2")
    assert data != FILES[DAT]
    assert read(FILES | {DAT: data}).unmodeled == ()


def test_the_indices_of_2_20_27_have_no_end_mark():
    inputs = next(run for seed in range(9) if (run := edited_run(4, seed)).data.layout == 5)
    files = write_inputs(inputs)
    files[DAT] = re.sub(rb"\n999 .*", b"", files[DAT])
    unmarked = read(files)
    assert plain(unmarked.data) == plain(inputs.data) | {"indices_have_end_mark": False}
    assert b"\n999 " not in write_inputs(unmarked)[DAT]


@pytest.mark.parametrize(
    ("name", "label", "copies", "message"),
    [
        (
            CTL,
            "Steepness",
            0,
            "a row of 14 values is due for initial number 16, and the line has 1",
        ),
        (CTL, "Steepness", 2, "the form of the weights at size is -30.*is one too many"),
        (CTL, "Trawl_bycatch", 0, "a row of 12 values is due for the F of Trawl_survey"),
        (CTL, "penalty 6", 0, "runs out of values before the end of the file"),
        (CTL, "penalty 6", 2, "9999 should end the file here, not '0'"),
        (CTL, "females molt and grow", 0, "reads as a control file of Gmacs 2.20.32"),
        (PRJ, "alpha", 0, "a value before it is missing"),
        ("gmacs.dat", "years to peel", 3, "22 words come before 9999"),
    ],
)
def test_a_missing_or_extra_row_is_called_that(name, label, copies, message):
    assert re.match(f"{name}.*{message}", refusal(with_copies(name, label, copies)))


@pytest.mark.parametrize("row", [b"2003 2 1 1", b"1 2003 1 3", b"2003 1 3 2", b"120 2"])
@pytest.mark.parametrize("copies", [0, 2])
def test_a_miscounted_table_of_data_is_called_that(row, copies):
    line = re.search(b"\n" + row + b" .*", FILES[DAT])[0]
    message = refusal(FILES | {DAT: FILES[DAT].replace(line, line * copies)})
    assert re.match(f"{DAT}.* more or fewer rows", message)


@pytest.mark.parametrize("name", ["gmacs.dat", DAT, CTL, PRJ])
def test_a_truncated_file_is_called_that(name):
    for share in (0.3, 0.5, 0.71, 0.9, 0.9999):
        cut = FILES[name][: int(share * (len(FILES[name]) - 1))]
        assert re.match(f"{name}.* cut short", refusal(FILES | {name: cut}))


def test_files_of_an_older_gmacs_or_another_stock_are_called_that():
    assert "older than 2.20.14" in refusal(FILES | {DAT: data_file(3).encode()})
    old_control = b"# Leading parameters\n2\n0.18 0.1 1 -4 2 0.18 0.02\n14 -7 30 -2 0 -7 30\n9999"
    assert "older than 2.20.14" in refusal(FILES | {CTL: old_control})
    other_stock = refusal(FILES | {DAT: data_file(6).encode()})
    assert "not for these data (sexes: 1, size classes: 3" in other_stock


@pytest.mark.parametrize(
    ("label", "value", "message"),
    [
        ("size classes", 10**9, "1e+09 size classes, above the limit of 100"),
        ("last year", 2600, "601 years, above the limit of 600"),
        ("fleets", 41, "41 fleets, above the limit of 40"),
        ("seasons", 25, "25 seasons, above the limit of 24"),
    ],
)
def test_a_size_past_its_limit_is_refused_from_the_head_of_the_file(label, value, message):
    assert refusal(with_values(DAT, label, {0: value})[0]) == f"{DAT} has {message}."


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").replace(" ", "\t").encode() + b"\x1a",
        lambda text: text.replace("Crab Review", "l’île").replace("  ", "\xa0").encode("cp1252"),
        lambda text: text.replace("Crab Review", "\x01\x00\x85").encode("latin-1") + b"old notes 1",
        lambda text: re.sub(" +#", "##", text).replace("0.35 ", ".35, ").encode(),
    ],
)
def test_files_read_the_same_however_they_were_saved(save):
    assert plain(read({name: save(text.decode()) for name, text in FILES.items()})) == CLEAN


def test_without_gmacs_dat_the_only_files_are_taken_but_never_gmacss_own():
    echoes = ("gmacs_in.dat", "gmacs_in.ctl", "GMACS_out.prj", "gmacs_files_in.dat", "gradient.dat")
    inputs = read(without("gmacs.dat") | dict.fromkeys(echoes, FILES["gmacs.dat"]))
    assert list(inputs.file_names.values()) == [DAT, CTL, PRJ]
    two = without("gmacs.dat") | {"last_year.dat": FILES[DAT]}
    assert f"which data file is the run's: last_year.dat, {DAT}" in refusal(two)


def test_gmacs_dat_chooses_among_files_whatever_their_case_or_its_own_name():
    files = without("gmacs.dat", DAT) | {DAT.upper(): FILES[DAT], "other.dat": b"1"}
    for name in ("Gmacs.DAT", "gmacs_25.dat"):
        inputs = read(files | {name: FILES["gmacs.dat"]})
        assert (inputs.file_names[".dat"], inputs.switches.stock) == (DAT.upper(), "Simulated_crab")


@pytest.mark.parametrize("name", ["gmacs.dat", "gmacs_25.dat"])
def test_another_runs_gmacs_dat_is_set_aside_with_a_note(name):
    peeled = with_values("gmacs.dat", "years to peel", {0: 2})[0]["gmacs.dat"]
    inputs = read(without("gmacs.dat") | {name: peeled.replace(b"simulated.", b"absent.")})
    assert inputs.switches.peels == 0
    assert inputs.notes[0].startswith(f"{name} names absent.dat and absent.ctl and absent.prj")


def test_a_name_in_gmacs_dat_cannot_leave_the_folder_or_be_replaced_by_a_guess(tmp_path):
    outside = tmp_path / "outside.dat"
    outside.write_bytes(FILES[DAT])
    run_list = FILES["gmacs.dat"].replace(DAT.encode(), bytes(outside))
    assert "names outside.dat, not in its folder" in refusal(FILES | {"gmacs.dat": run_list})


@pytest.mark.parametrize("layout", range(1, 6))
def test_damage_gives_records_or_a_message_and_never_another_exception(layout):
    random = Random(layout)
    files = write_inputs(edited_run(layout, seed=0))
    odd_words = ["", "0", "-1", "2", "9", "99", "0.5", "2030", "9999", "1e300", "nan", "x", "1 1"]
    for _ in range(30):
        name = random.choice([CTL, CTL, CTL, DAT, DAT, PRJ, "gmacs.dat"])
        words = re.sub("#.*", "", files[name].decode()).split()
        # Most counts and codes are near the beginning.
        place = random.randrange(random.choice([min(len(words), 50), len(words)]))
        words[place] = random.choice(odd_words)
        with suppress(InputError):
            assert read(files | {name: " ".join(words).encode()}).data.years
