import pytest

from assess.data.errors import InputError
from assess.data.text import decode

TEXT = "year,note\n2011,Île – 5 °C\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_way_of_saving_gives_the_same_text(encoding, ending):
    assert decode(TEXT.replace("\n", ending).encode(encoding), "a.csv") == TEXT


def test_an_empty_file_is_empty_text():
    assert decode(b"", "a.csv") == ""


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"a\nb\n" + bytes(100), "line 3 holds binary data"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_not_text_is_refused(content, cause):
    with pytest.raises(InputError, match=f"a.csv.*{cause}"):
        decode(content, "a.csv")


def test_one_letter_in_a_code_page_does_not_spoil_the_utf_8_around_it():
    assert decode("Île, ".encode() + "Zoë".encode("cp1252"), "a.csv") == "Île, Zoë"
