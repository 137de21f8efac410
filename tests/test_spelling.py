"""What users read is in American spelling, and in the Plan Team's words."""

import ast
import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BRITISH = (
    r"moult\w*|(colo|behavio|neighbo|favo|hono|harbo)ur\w*|cent(re|red|res)|\w*metres?|grey|licence"
    r"|\w*(model|label|cancel|travel|signal|total|level)l(ed|ing|er)|analys(e|ed|ing)|programmes?"
    r"|(optim|minim|maxim|normal|standard|summar|recogn|penal|vector|initial|organ|parameter|real"
    r"|general|random|linear|stabil|visual|util|emphas|character)is(e|ed|es|er|ing|ation)"
    r"|judgement|whilst|amongst|ageing|artefact|catalogue|(mis)?spelt|learnt|towards"
)
COINAGES = r"make live|made live|(the )?file's unit|SDNR, ÷ n|^Its limit$|^Basis$"
# A word inside a name or a path, such as moult_slope or assess.modelling, keeps its spelling.
UNWANTED = re.compile(rf"(?<![\w./`])({BRITISH}|{COINAGES})(?![\w/`])", re.IGNORECASE)
AN_ID = re.compile(r"[a-z_]+")  # Released ids and keys keep theirs too.


def unwanted(texts):
    prose = (text for text in texts if not AN_ID.fullmatch(text))
    return [found[0] for text in prose for found in UNWANTED.finditer(text)]


def python_strings(text):
    nodes = ast.walk(ast.parse(text))
    return [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]


def without_docstrings(text):
    nodes = ast.walk(ast.parse(text))
    docstrings = {getattr(node.value, "value", "") for node in nodes if isinstance(node, ast.Expr)}
    return [each for each in python_strings(text) if each not in docstrings]


def toml_strings(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return [text for each in value for text in toml_strings(each)]
    return [value] if isinstance(value, str) else []


def script_strings(text):
    return [text for _, text in re.findall(r"""(["`])(.*?)\1""", text)]


READERS = {
    "assess/**/*.py": without_docstrings,
    "callbacks/**/*.py": python_strings,  # A command's docstring is its help.
    "layouts/**/*.py": without_docstrings,
    "assets/*.js": script_strings,
    "data/*/*.toml": lambda text: toml_strings(tomllib.loads(text)),
    "data/*/published.csv": str.splitlines,
    "data/**/*.md": str.splitlines,
    "docs/**/*.md": str.splitlines,
    "*.md": str.splitlines,
}


@pytest.mark.parametrize("pattern", READERS)
def test_users_read_no_british_spelling_and_no_coinage(pattern):
    paths = sorted(ROOT.glob(pattern))
    found = {path.name: unwanted(READERS[pattern](path.read_text("utf-8"))) for path in paths}
    assert paths and not {name: words for name, words in found.items() if words}


def test_words_are_caught_and_ids_are_not():
    texts = ["The optimiser modelled a Moult.", "moult", "`moulting` in assess.modelling", "Basis"]
    assert unwanted(texts) == ["optimiser", "modelled", "Moult", "Basis"]
