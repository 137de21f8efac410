import re
from pathlib import Path
from urllib.parse import unquote

import pytest

import assess
from assess.data.bundled import bundled_dataset
from assess.models.catalog import assessments
from assess.scenarios.state_strategies import strategy_files
from tests.support.simulated_run import simulated_files

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# Beside the observations that tables.toml describes: definitions, and what the reports print.
OTHER_DATA = r"SOURCES\.md|(assessment|tables|harvest)\.toml|published\w*\.(csv|toml)"


def sources(package):
    paths = sorted((ROOT / package).rglob("*.py"))
    assert paths
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


@pytest.mark.parametrize("package", ["layouts", "callbacks"])
def test_the_interface_names_no_model_but_in_an_example(package):
    stocks = {
        name.partition("-")[0] for name, each in assessments().items() if not each.is_template
    }
    pattern = re.compile(
        "|".join([*stocks, r"assess\.models\.(?!catalog)", "assess import models"])
    )
    found = [
        (path, line.strip())
        for path, source in sources(package).items()
        for line in source.splitlines()
        if pattern.search(line) and not re.search("such as|as in", line, re.IGNORECASE)
    ]
    assert found == []


def test_the_public_surface_is_the_documented_one():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    reference = manual.partition("## Reference")[2].partition("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", reference, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)[`(]", first_cells)) == sorted(assess.__all__)
    assert all(hasattr(assess, name) for name in assess.__all__)


def test_data_holds_observations_and_printed_values_but_no_fitted_result():
    expected = {
        f"{name}/{table}.csv" for name in assessments() for table in bundled_dataset(name).specs
    }
    expected |= {f"simulated-gmacs/{name}" for name in simulated_files()}
    expected |= {f"state-strategies/{path.name}" for path in strategy_files().values()}
    files = [path for path in (ROOT / "data").rglob("*") if path.is_file()]
    others = [path for path in files if not re.fullmatch(OTHER_DATA + r"|\..*", path.name)]
    assert {path.relative_to(ROOT / "data").as_posix() for path in others} == expected


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
