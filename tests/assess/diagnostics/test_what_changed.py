import assess
from assess.diagnostics.what_changed import what_changed

GMACS = "simulated-gmacs/base"
FILES = ("control", "data", "projection")


def changed(changes, source=GMACS):
    return what_changed(assess.make_scenario(source, changes))


def test_a_fixed_value_is_one_line_of_the_control_file():
    found = changed({"fix.recruit_mean_size": 75})
    assert found.text == "Mean size of recruits is fixed at 75."
    (lines,) = found.lines
    assert (lines.file, lines.changed_columns) == ("control", ["start", "phase"])
    assert lines.before[0].startswith("72 60 90") and lines.after[0].startswith("75 60 90")


def test_an_era_adds_lines_and_has_its_edits_sentence():
    found = changed({"blocks.trawl_survey_catchability": "2015-2019"})
    assert "own value in 2015-2019" in found.text
    added = [line for lines in found.lines for line in lines.after]
    assert any(line.startswith("2015 2019 #") for line in added)


def test_the_data_and_projection_files_are_compared_too():
    found = changed({"omit": ["trawl_survey_index_male:2010"], "buffer": 0.35})
    by_file = {file: [each for each in found.lines if each.file == file] for file in FILES}
    assert not by_file["control"]
    assert [line.split()[0] for line in by_file["projection"][0].after] == ["0.65"]
    (removed,) = [lines.before for lines in by_file["data"] if not lines.after]
    assert len(removed) == 1 and "2010" in removed[0].split()


def test_a_bundled_model_has_sentences_and_no_lines(base, revised):
    found = changed({"weight.pot_index": 0, "natural_mortality": 0.2}, base.scenario)
    assert found.text == (
        "Natural mortality, M is set to 0.2, where it was 0.18. ADF&G pot survey is not fitted."
    )
    assert found.lines == () and not changed({}).sentences
    assert what_changed(revised.scenario).text.endswith("in ADF&G pot survey: 1 revised.")
