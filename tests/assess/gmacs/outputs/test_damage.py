"""Whatever is done to a file, the readers give a result or an InputError."""

import random
from contextlib import suppress

import pytest

from assess.data.errors import InputError
from assess.data.files import pack
from assess.gmacs import (
    RunFiles,
    collect_uploads,
    find_sets,
    read_data_file,
    read_run,
    read_runs,
    unit_evidence,
)
from tests.assess.gmacs import invented

pytestmark = pytest.mark.filterwarnings("error")

WORDS = (
    "",
    "nan",
    "-nan(ind)",
    "inf",
    "0",
    "-1",
    "2",
    "1e299",
    "1e-320",
    "99999999999999999999",
    "2.5",
    "x",
    "#",
    ":",
    "\n",
    "male",
    "female",
    "²",
    ">EOD<",
    "1 1",
    "\0",
)
ROUNDS = 150


def damage(text, chance):
    lines = text.split("\n")
    for _ in range(chance.choice((1, 1, 2, 8))):
        place, how = chance.randrange(len(lines)), chance.random()
        span = slice(place, place + chance.choice((1, 1, 6, 12)))
        if how < 0.55:
            field, word = chance.random(), chance.choice(WORDS)
            for number, line in list(enumerate(lines))[span]:
                words = line.split(" ")
                words[int(field * len(words))] = word
                lines[number] = " ".join(words)
        elif how < 0.7:
            lines[span] = [""]
        elif how < 0.8:
            lines[place:place] = chance.sample(lines, 1) + lines[span]
        elif how < 0.95:
            length = chance.randrange(40)
            lines[span] = [line[:length] for line in lines[span]]
        else:
            lines[place:] = [lines[place][:7]]
    return "\n".join(lines).encode()


@pytest.mark.parametrize("write", [invented.new_output, invented.old_output])
def test_damaged_outputs(write):
    texts = {"Gmacsall.out": write(), "gmacs.par": invented.par(), "gmacs.std": invented.std()}
    found = []
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        files = {name: damage(text, chance) for name, text in texts.items()}
        found.append(RunFiles(f"seed {seed}", files))
    runs, problems = read_runs(found)
    assert len(runs) > ROUNDS / 2
    assert problems
    assert all("/Gmacsall.out" in problem for problem in problems)
    for run in runs:
        assert max(run.mmb) == run.last_year
        assert run.reference_points is None or run.reference_points.ofl != 0
        assert unit_evidence(run).reasons
    assert all(each.peels for each in find_sets(runs[:30]).retrospectives)


@pytest.mark.parametrize("write", [invented.new_output, invented.old_output])
def test_a_cut_file_is_refused_or_warned_of(write):
    whole = write().encode()
    for length in range(0, len(whole) - 2, 23):
        with suppress(InputError):
            run = read_run(RunFiles("cut", {"Gmacsall.out": whole[:length]}))
            assert any("cut short" in text for text in invented.warnings(run))
            assert tuple(run.mmb.values()) == invented.MMB


def test_damaged_data_files():
    refused = 0
    for seed in range(2 * ROUNDS):
        text = invented.data_file(seed % 6 + 1, keywords=seed % 12 == 3)
        try:
            data = read_data_file(damage(text, random.Random(seed)), "a.dat")
        except InputError as error:
            assert str(error).startswith("a.dat")
            refused += 1
        else:
            assert len(data.mortality_shares) == data.last_year - data.first_year + 1
    assert ROUNDS < refused < 2 * ROUNDS


def test_damaged_zips():
    files = {"Gmacsall.out": invented.new_output().encode(), "gmacs.dat": b"a.dat", "a.dat": b"1"}
    whole = pack({f"run/{name}": content for name, content in files.items()})
    for seed in range(2 * ROUNDS):
        chance, content = random.Random(seed), bytearray(whole)
        content[chance.randrange(len(content))] = chance.randrange(256)
        found = collect_uploads([("runs.zip", bytes(content))])
        assert found.runs or found.problems
