"""The files of an invented two-sex stock, small enough to check by hand."""

import math

from assess.gmacs import RunFiles, read_run

FIRST = 2001
MMB = (100.0, 120.0, 90.0, 80.0, 110.0, 130.0)
# Each index is 10% above its prediction, with a CV of 0.3 and an added CV of 0.4.
INDEX_VARIANCE = math.log(1.09) + math.log(1.16)
INDEX_TERM = (math.log(INDEX_VARIANCE) + math.log(1.1) ** 2 / INDEX_VARIANCE) / 2
SHARES = "0.1000 0.2000 0.3000 0.2500 0.1500 0.2000 0.2000 0.2000 0.3000 0.1000"


def _likelihoods(years, size_term):
    index = len(years) * INDEX_TERM
    total = 6 + index + size_term + 3.5
    return total, (
        f"Catch_data: 3.0000 6.0000\nIndex_data: {index:.4f} {index:.4f}\n"
        f"Size_data: {size_term:.4f} {size_term:.4f}\nStock_recruitment: 2.0000 2.0000\n"
        f"Penalties: 0.5000\nPriors: 1.0000\nTotal: {total:.4f}\n"
        "Catches\nRaw_likelihood: 3.0000\nEmphasis : 2.0000\nNet_likelihood: 6.0000\n"
        f"Index\nRaw_likelihood: {index:.4f}\nEmphasis : 1.0000\nNet_likelihood: {index:.4f}\n"
        f"Size_composition\nRaw_likelihood: {size_term:.4f}\nEmphasis : 1.0000\n"
        f"Net_likelihood: {size_term:.4f}\n"
        "#Penalties\n1. Mean_Fdev: 0.2500 2.0000 0.5000\n3. Smoothness: 7.0000 0.0000 0.0000\n"
    )


def _frame(name, heads, rows):
    return f"{name}: dataframe\n{heads}\n" + "".join(f"{row}\n" for row in rows) + ">EOD<\n"


def new_output(
    last=2006, data_last=None, mmb=MMB, m=0.2, m_phase=-1, size_term=10.0, ofl=12.0, landed=50.0,
    stock="Invented_crab", gradient=-0.00002, evaluations=300,
):  # fmt: skip
    """As the newest versions write it."""
    years = range(FIRST, last + 1)
    estimated = " 0.1000 0.5000 ok 0.0000 0.0000 0.0100 4" if m_phase > 0 else ""
    b_msy, status = (150.0, 0.8) if ofl else (0.0, 0.0)
    sexes = ("male", "female")
    return "".join([
        f"## GMACS Version 9.1; invented\n#--Number of function evaluations: {evaluations}\n"
        f"Stock being assessed: {stock}\nWeight unit: 1000_mt\nNumbers unit: ones\n"
        f"Year_range: {FIRST} {last} # actual data file end year is {data_last or last}\n"
        "Fleets: Pots Net_Survey\nNumber of shell conditions: 1\n"
        "size_midpoints: 80.0000 100.0000 120.0000\nLikelihoods_by_type: list\n",
        _likelihoods(years, size_term)[1],
        f"Maximum gradient: {gradient:.8f}\n>EOL<\n",
        _frame("--Estimated parameters", "Parameter_count Parameter_type Estimate Phase", [
            "1 Log(Rbar): 6.0000 1 0.0000 20.0000 ok 1.0000 0.0000 0.2000 1",
            "2 Sel_Pots (an offset): 0.9999990 2 0.0000 1.0000 *+ 0.0000 0.0000 0.0010 2",
            "3 Survey_q_survey_1: 0.0003 2 0.0000 5.0000 *- 0.0000 0.0000 0.0001 3",
            f"4 M_base_male: {m:.4f} {m_phase}{estimated}",
        ]),
        _frame("--Derived quatities", "Parameter_name Estimate Standard_error", [
            f"BMSY : {b_msy:.4f} {b_msy / 10:.4f} 5", f"Bcurr/BMSY : {status:.4f} 0.0400 6",
            f"OFL(tot) : {ofl:.4f} {ofl / 4:.4f} 7", "Fmsy (1) : 0.2000 0.0000 8",
            "Fofl (1) : 0.1500 0.0200 9",
        ]),
        _frame("Summary", "Year SSB log(SSB) SD SSA B0 ln SD Recruit_male ln SD Recruit_female", (
            f"{year} {value:.4f} {math.log(value):.4f} 0.1000 9.0000 200.0000 0.0000 0.0000 "
            "400.0000 5.9915 0.5000 300.0000 0 0 0.0500 0.0000 8.0000 9.0000 9.0000 0.0000"
            for year, value in zip(years, mmb, strict=False)
        )),
        "maturity: matrix\n0.0000 1.0000 1.0000\n0.0000 1.0000 1.0000\n>EOM<\n",
        _frame("Catch_fit_summary", "Series Year Fleet", (
            f"1 {year} Pots 2 Male {0 if year == 2003 else landed:.4f} 0.0500 Retained Mass "
            f"2.0000 0.0000 0.2000 {1.9 * landed:.4f} 0.0513" for year in years
        )),
        _frame("Index_fit_summary", "index iq Year Fleet", (
            f"1 1 {year} Net_Survey 1 male undetermined 55.0000 0.3000 0.7000 biommass 1.0000 "
            "0.0000 50.0000" for year in years
        )),
        _frame("Size_fit_summary", "Original_series Modified_series Year", (
            f"1 1 {year} Net_Survey 1 male total {'undetermined ' * 4}40.5000 {SHARES}"
            for year in years
        )),
        _frame("Sample_size_multipliers", "series row multiplier", (
            f"1 {row} 0.5000 20.0000 40" for row in range(len(years))
        )),
        *(_frame(name, "Year Sex Fleet Selectivity", (
            f"{year} male Pots {0.2 if year < 2003 else 0.4} 0.8000 1.0000" for year in years
        )) for name in ("slx_capture", "slx_retaind")),
        _frame("Natural_mortality-by-class", "Year Sex Maturity 1 2 3", (
            f"{year} {sex} mature {m:.4f} {m:.4f} {m:.4f}" for sex in sexes for year in years
        )),
        _frame("Fully-selected_FM_by_fleet", "Sex Year Season Pots Net_Survey", (
            f"male {year} {season} {season / 10:.4f} 0.0000" for year in years for season in (1, 2)
        )),
        *(f"# N({who})\n" + _frame(f"N({who})", "Year 1 2 3", (
            f"{year} 70000.0000 50000.0000 30000.0000" for year in range(FIRST, last + 2)
        )) for who in ("males", "females", "males_mature")),
        _frame("Molt probability", "Sex Year 80 100 120", (
            f"male {year} 1.0000 0.8000 0.3000" for year in years
        )),
        "size_matrix_male_1: matrix\n0.3000 0.7000 0.0000\n0 0.4000 0.6000\n0 0 1.0000\n>EOM<\n"
        "spr_syr: vector\n2001\nspr_nyr: vector\n2005\n"
        f"spr_cofl_ret: vector\n{0.75 * ofl:.4f}\n",
    ])  # fmt: skip


OLD_OBJECTIVE = _likelihoods(MMB, 10.0)[0]


def old_output():
    """The same stock as the oldest versions write it: bare names, with numbers below."""
    years = range(FIRST, FIRST + len(MMB))

    def each(row, count=1):
        return "\n".join(row.format(year) for _ in range(count) for year in years)

    def line(value):
        return " ".join([value] * len(years))

    sections = {
        "name_read_flt": "Pots", "name_read_srv": "Net_Survey", "nfleet": 2, "nsex": 2, "nshell": 1,
        "syr": years[0], "nyr": years[-1], "mid_points": "80.0000 100.0000 120.0000",
        "dCatchData": each("{}.0000 2 1.0000 1.0000 50.0000 0.0500 1.0000 1.0000 2.0000 0 0.2000"),
        "pre_catch": line("95.0000"),
        "dSurveyData": each("{}.0000 1.0000 2.0000 1.0000 55.0000 0.3000 1.0000"),
        "cpue_cv_add": line("0.7000"), "pre_cpue": line("50.0000"),
        "Size_data_summary\nYear, Seas, Fleet, Sex": each("{} 1 2 1 0 0 0 40 0 40.5000 " + SHARES),
        "size_comp_sample_size": line("40.5000"),
        "sdnr_MAR_lf": "1.1526 1.0607",
        "#slx_capture\n#Year Sex Fleet Selectivity": each("{} 1 1 0.4000 0.8000 1.0000"),
        "#slx_retaind\n#Year Sex Fleet Retention": each("{} 1 1 0.0000 0.5000 1.0000"),
        "M": each("0.2000 0.2000 0.2000") + "\n" + each("0.3000 0.3000 0.6000"),
        "#Fully-selected_fishing mortality by fleet": each("1 {} 1 0.1500 0.0000", 2),
        "recruits": line("400.0000") + "\n" + line("300.0000"),
        "ssb": " ".join(f"{value:.4f}" for value in MMB),
        "N_males": each("7.0000 5.0000 3.0000"), "N_females": each("7.0000 5.0000 3.0000"),
        "molt_probability": each("1.0000 0.8000 0.3000", 2),
        "#growth_matrix for (sex, increment_no) 1 1": "0.3 0 0\n0.7 0.4 0\n0 0.6 1",
        "spr_bmsy": "150.0000", "spr_depl": "0.8000", "sd_fmsy": "0.2000 0.0000",
        "sd_fofl": "0.1500 0.0000", "spr_cofl": "12.0000",
    }  # fmt: skip
    return (
        "#Likelihoods_by_type (raw and weighted)\n"
        + _likelihoods(years, 10.0)[1].replace("_data", " data")
        + "#Parameter_count Parameter_type Index Estimate\n1 : Theta 1 : 0.2000 -4\n"
        "2 : Theta 4 : 6.0000 1 0.0000 20.0000 1.0000 ParsOut.sd(NparEst) 1\n"
        + "".join(f"{name}\n{text}\n" for name, text in sections.items())
    )


def par(objective=OLD_OBJECTIVE):
    return (
        f"# Number of parameters = 1 Objective function value = {objective}  "
        "Maximum gradient component = 3.0e-005\n# theta[1]:\n0.2\n"
    )


def std(mmb=MMB):
    rows = [("theta[4]", 6.0, 0.25), ("sd_Bmsy", 150.0, 14.0)]
    rows += [("sd_log_ssb", math.log(value), 0.2) for value in mmb]
    lines = (f"{n} {name} {value:.4e} {sd:.4e}\n" for n, (name, value, sd) in enumerate(rows, 1))
    return " index name value std.dev\n" + "".join(lines)


def data_file(layout, keywords=False):
    flag = f"{int(keywords)} # form\n" if layout >= 4 else ""
    catches = "1\n2\n2001 2 1 1 50 0.05 1 1 1 0 0.2\n2002 2 1 1 60 0.05 1 1 1 0 0.2\n"
    index = {
        1: "1\n1\n2002 1 2 1 55 0.3 1\n",
        2: "1\n1\n1 2002 1 2 1 0 55 0.3 1\n",
        3: "1\n1\n1\n1 2002 1 2 1 0 55 0.3 1 0\n",
        5: "1\n1\n1\n1 2002 1 2 1 0 55 0.3 1 0 1\n999\n",
    }[{4: 3, 6: 5}.get(layout, layout)]
    sizes = "1\n1\n3\n2002 1 2 1 0 0 0 40 2 3 5\n"
    if keywords:
        catches = (
            "1\nBIOMASS retained Pots male all all 2\n2001 2 50 .05 1 0 .2 2002 2 60 .05 1 0 .2\n"
        )
        index = "1\nbiomass sel Net_Survey MALE all all 1\n1 2002 1 55 0.3 1 0\n"
        sizes = "1\ntotal net_survey male all all 1 3\n2002 1 40 2 3 5\n"
    return (
        "# An invented stock, près de l'île\n2001 2002 2 2 1 1 1 3 # dimensions\n2 2 2 1\n"
        + ("3\n" if layout > 1 else "")
        + "70 90 110 130\n1\n0.4 0.6\nPots Net_Survey\n1 0\n"
        + flag + ("1\n" if layout == 6 else "") + catches + flag + index + flag + sizes
        + "1\n1\n80 1 15 0.1\n9999\n"
    )  # fmt: skip


def read(output, name="run", **companions):
    """Read texts as a run. `par=...` stands for gmacs.par."""
    texts = {"Gmacsall.out": output} | {f"gmacs.{kind}": text for kind, text in companions.items()}
    return read_run(RunFiles(name, {file: text.encode() for file, text in texts.items()}))


def warnings(run):
    """Besides the first, which asks for the unit."""
    return [note.text for note in run.notes[1:] if note.level == "warning"]
