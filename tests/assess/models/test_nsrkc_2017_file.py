"""The Norton Sound author's data file, written here from the bundled tables."""

import contextlib
import random
from functools import cache

import numpy as np
import pytest

import assess
from assess.data.bundled import bundled_dataset
from assess.data.units import TONNES_PER_MILLION_LB
from assess.models.catalog import bundled_scenario
from assess.models.nsrkc_2017.admb_file import read_input
from assess.scenarios.own_data import with_uploads

CONTROLS = {
    "SDRec": 0.5,
    "SDW": 0.3,
    "log_initp": 8,
    "initp_phase": 1,
    "qtno_phase": 1,
    "M_phase": -1,
    "ms_phase": 1,
    "rmol_phase": -1,
    "lamc": 1,
    "lamw": 0,
    "lawp": 1,
    "latag": 0.5,
    "nst": 1,
    "nsc": 1,
    "smol": -1,
    "ssc": -1,
    "sst": -1,
    "ssw": -1,
    "sig": -1,
    "ssth": 3,
    "sthlike3": 0,
    "swm": 1,
    "mol2p": 1,
    "pwh": 0.16,
}
FREE_CURVES = {"mol2p": -1, "smol": 2, "ssc": 2, "sst": 2, "ms_phase": -1, "ms6": 1}


@cache
def observations():
    scenario, years = bundled_scenario("nsrkc-2017/3"), np.arange(1976, 2017)
    data, sources = scenario.dataset, {source.id: source for source in scenario.problem.sources}
    trawl, catch, classes = data["trawl_survey"], data["catch"].fillna(0), data["length_classes"]
    cpue = data["summer_cpue"].set_index("year").reindex(years).fillna(0)
    counts = {
        name: np.round(1000 * sources[f"{name}_composition"].observed.T)
        for name in ("trawl", "pot", "discard")
    }
    retained = np.zeros((16, len(years)))
    sampled = sources["retained_composition"]
    retained[:, sampled.years - 1976] = np.round(1000 * sampled.observed.T)
    tags = data["tag_recoveries"].pivot_table(
        "count", ["release_class", "recapture_class"], "years_at_liberty", fill_value=0
    )
    tags = tags.reset_index().to_numpy(float)
    # The two lists of tags add up, so each takes half.
    halves = tags * [1, 1, 0.5, 0.5, 0.5]
    return {
        "fyear": 1976,
        "lyear": 2016,
        "na": 8,
        "ra": 3,
        "sla": 4,
        "nyt": 14,
        "nyw": 27,
        "nyo": 11,
        "ntag1": len(tags),
        "ntag2": len(tags),
        "scy": [1992, 1993, 2005],
        "qyear": 1992,
        "slm": 68.5,
        "slt": 10,
        "M": 0.18,
        "ms6": 3,
        "msn": [2, 2],
        "maxs": [20, 10],
        "efn": [0.5, 0.1],
        "hm": [0.2, 0.2],
        "lg": classes["proportion_legal"],
        "wm": classes["weight_lb"],
        "it": trawl["year"],
        "tt": trawl["abundance"],
        "pct": trawl["catch_fraction_before"],
        "yt": trawl["survey_midpoint"],
        "cv": trawl["cv"],
        "nont": counts["trawl"][:8],
        "noot": counts["trawl"][8:],
        "iw": sources["pot_composition"].years,
        "wcpue": np.zeros(27),
        "nonw": counts["pot"][:8],
        "noow": counts["pot"][8:],
        "tc": catch["summer_commercial"],
        "te": 0 * years,
        "stcpue": cpue["cpue"],
        "secpue": cpue["se"],
        "ys": catch["summer_midpoint"],
        "nonc": retained[:8],
        "nooc": retained[8:],
        "twc": catch["winter_commercial"],
        "tws": catch["subsistence_retained"],
        "twst": catch["subsistence_total"],
        "io": sources["discard_composition"].years,
        "nono": counts["discard"][:8],
        "nooo": counts["discard"][8:],
        "tag_recov1": halves,
        "tag_recov2": halves,
    }


def written(controls=CONTROLS, **changes):
    lines = []
    for name, values in (observations() | controls | changes).items():
        rows = np.atleast_2d(np.asarray(values, float))
        lines += [f"#{name}", *(" ".join(f"{value:.10g}" for value in row) for row in rows)]
    return "\n".join(lines) + "\n"


def opened(text, start="nsrkc-2017/3", name="own.dat"):
    content = text.encode() if isinstance(text, str) else text
    return with_uploads(bundled_scenario(start), [(name, content)])


def test_the_file_gives_model_3_whichever_model_it_is_opened_on():
    run = assess.fit(opened(written(), start="nsrkc-2017/6"))
    assert run.convergence.objective == pytest.approx(279.080, abs=0.01)
    assert run.mmb[2017] / TONNES_PER_MILLION_LB == pytest.approx(5.050, rel=0.003)
    assert run.reference_points.basis == "refitted"
    assert not [note for note in run.notes if "reconstruction" in note.text]
    assert run.scenario.dataset.specs["catch"].source == "Read from own.dat."


@pytest.mark.parametrize(
    ("number", "switches"),
    [
        (0, {"mol2p": -1}),
        (1, {"mol2p": -1, "smol": 2}),
        (2, {"mol2p": -1, "smol": 2, "ms_phase": -1, "ms6": 1}),
        (4, {"rmol_phase": 3}),
        (5, FREE_CURVES),
        (6, FREE_CURVES | {"M_phase": 4, "M": 0.3}),
    ],
)
def test_switches_choose_the_model(number, switches):
    assert opened(written(**switches)).settings == bundled_scenario(f"nsrkc-2017/{number}").settings


def test_the_controls_of_2016_mean_model_0():
    values = [0.5, 0.3, 8, 1, 1, -1, 1, 1, 0, 1, 0.5, 1, 1, 1]
    scenario = opened(written({"controls": values}))
    assert scenario.settings == bundled_scenario("nsrkc-2017/0").settings


def test_the_files_constants_become_settings():
    text = written(
        M=0.2,
        hm=[0.3, 0.4],
        msn=[1, 3],
        maxs=[40, 10],
        efn=[0.03, 0.1],
        lamc=2,
        lawp=0.5,
        latag=1,
        SDRec=0.6,
        ssth=5,
        pwh=0.08,
        scy=[1995, 0, 0],
        qyear=1997,
    )
    scenario = opened(text)
    assert scenario.changes == {
        "natural_mortality": 0.2,
        "handling_mortality": 0.3,
        "winter_handling_mortality": 0.4,
        "large_classes": 1,
        "free_winter_classes": 3,
        "sample_size_cap.trawl_composition": 40,
        "weight.fishery_index": 2,
        "weight.pot_composition": 0.5,
        "weight.tag_composition": 2,
        "recruitment_sd": 0.6,
        "smoothness_weight": 5,
        "winter_share": 0.08,
        "early_cpue_through": 1995,
        "later_trawl_from": 1997,
    }
    assert scenario.dataset["trawl_composition"]["sample_size"][0] == pytest.approx(30)


def test_a_file_with_six_classes_and_no_observers():
    items = observations()
    fewer = {
        name: items[name][2:]
        for name in ("lg", "wm", "nont", "noot", "nonw", "noow", "nonc", "nooc")
    }
    tags = items["tag_recov1"][items["tag_recov1"][:, 0] > 2] - [2, 2, 0, 0, 0]
    text = written(
        **fewer,
        na=6,
        ra=1,
        slm=88.5,
        msn=[2, 0],
        nyo=0,
        io=[],
        nono=[],
        nooo=[],
        ntag1=len(tags),
        tag_recov1=tags,
        ntag2=0,
        tag_recov2=[],
    )
    run = assess.fit(opened(text))
    assert run.convergence.converged
    assert run.growth["from_bin"].unique()[[0, -1]].tolist() == ["84-93 mm", "134+ mm"]
    assert "discard_composition" not in run.sources


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        *(({name: 2}, f"{name} is 2") for name in ("nst", "nsc", "swm", "ssw", "sig", "sthlike3")),
        ({"mol2p": -1, "rmol_phase": 1}, "rmol_phase without mol2p"),
        ({"smol": 1}, "smol together with mol2p"),
        ({"M_phase": 0}, "M_phase is 0"),
        ({"na": 12}, "line 6: na, the number of length classes, is 12"),
        ({"M": 18}, "'natural_mortality' cannot be '18'"),
        ({"tc": -np.ones(41)}, "-1 in tc is negative"),
        ({"it": [1976] * 14}, "year 1976 appears twice"),
        ({"lg": [0, 0, 0, 27, 97, 99, 100, 100]}, "proportion_legal"),
        ({"pwh": []}, "has 23 numbers after its tag recoveries"),
    ],
)
def test_refusals_name_the_file_and_the_cause(changes, message):
    with pytest.raises(assess.InputError, match=f"(?s)own.dat.*{message}"):
        opened(written(**changes))


def test_the_older_layout_is_named():
    with pytest.raises(assess.InputError, match="older Norton Sound layout"):
        opened("# years\n25\n# classes\n5\n")


def test_a_real_file_of_the_older_layout_is_named(samples):
    with pytest.raises(assess.InputError, match="older Norton Sound layout"):
        opened((samples / "nsrkc" / "ns3n2014_2.dat").read_bytes())


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("catch.csv", b"1976,0\n"),
        ("catch.txt", b"year\tcpue\n1977\t3\n"),
        ("catch.txt", b"2017 catches\nyear;cpue\n"),
        ("catch.dat", b"year,cpue\n1977,3\n"),
        ("tables", b"PK\x03\x04 and so on"),
        ("tables.XLSX", b""),
    ],
)
def test_tables_are_left_to_the_table_reader(name, content):
    assert read_input(name, content, bundled_dataset("nsrkc-2017")) is None


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("#na", "#größe").replace(" ", "\t").encode("cp1252"),
        lambda text: text.replace("\n#", " # 12 remarks\n\n#").encode(),
        lambda text: " ".join(line for line in text.split("\n") if "#" not in line).encode(),
    ],
)
@pytest.mark.parametrize("name", ["own.dat", "own.txt"])
def test_however_it_is_saved(save, name):
    assert opened(save(written()), name=name) == opened(written())


@pytest.mark.parametrize("seed", range(4))
def test_damage_is_refused_or_gives_a_valid_problem(seed):
    chance = random.Random(seed)
    words = [word for line in written().split("\n") if "#" not in line for word in line.split()]
    for _ in range(15):
        place = chance.randrange(len(words))
        for broken in (words[:place], words[:place] + words[place + 1 :], [*words, "1"]):
            with pytest.raises(assess.InputError, match=r"own\.dat"):
                opened(" ".join(broken))
        # Mostly among the dimensions and the controls, where one number governs many.
        place = chance.choice([place, chance.randrange(45), -1 - chance.randrange(24)])
        changed = list(words)
        changed[place] = chance.choice(["0", "-1", "1e300", "nan", "0,5", "x", "7", "2.5", "1e-9"])
        with contextlib.suppress(assess.InputError):
            inputs = opened(" ".join(changed)).problem.inputs
            assert all(np.isfinite(value).all() for value in inputs.values())
