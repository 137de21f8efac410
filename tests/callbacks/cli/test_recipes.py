"""The manual's recipes, on the public runs whose names they use."""

import re
from pathlib import Path

import pytest

from callbacks.cli import COMMANDS

PAGE = (Path(__file__).parents[3] / "docs" / "recipes.md").read_text(encoding="utf-8")
RECIPES = re.findall(r"^\| .* \| `(.*)` \|$", PAGE, re.MULTILINE)
SAMPLE_OF = {
    "bbrkc": "bbrkc-2025-v32",
    "eag": "eag-2026-v31",
    "smbkc": "smbkc-2024-v32",
    "snow": "snow-2025-v34",
    "tanner": "tanner-2025-v31",
}
TAKE_MANY_MINUTES = ("mcmc bbrkc", "jitter snow", "staged-freeing snow")


def write_invented_tables():
    def write(name, heading, rows):
        Path(name).write_text("\n".join([heading, *rows]), encoding="utf-8")

    years, recent = range(1985, 2025), range(2015, 2024)
    write("temperature.csv", "year,temperature", [f"{y},{y * 7 % 11 / 3:.2f}" for y in years])
    write("index.csv", "year,value,cv", [f"{y},{40_000 + 3_000 * (y % 7)},0.2" for y in years])
    write("coop.csv", "year,value,cv", [f"{y},{30 + y % 5},0.15" for y in recent])
    counts = "1,2,4,7,10,13,15,14,12,9,6,4,2,1,1,0,0"
    classes = ",".join(f"class{number}" for number in range(1, 18))
    write("sizes.csv", f"year,sample_size,{classes}", [f"{y},50,{counts}" for y in recent])


def test_every_recipe_begins_with_a_command():
    assert len(RECIPES) > 20
    assert {recipe.split()[0] for recipe in RECIPES} <= COMMANDS.keys()


@pytest.mark.every_refit
@pytest.mark.parametrize("recipe", [r for r in RECIPES if not r.startswith(TAKE_MANY_MINUTES)])
def test_a_recipe_gives_an_answer(recipe, crabreview, samples):
    command, source, *options = recipe.split()
    if source in SAMPLE_OF:
        source = str(samples / "gmacs-runs" / SAMPLE_OF[source])
    write_invented_tables()
    answer = crabreview(command, source, *options, "--json").json
    assert answer.get("converged") is not False and len(answer) > 2
