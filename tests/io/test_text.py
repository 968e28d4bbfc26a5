import gzip

import pytest

from oilmix.errors import InputError, OilmixWarning
from oilmix.io.text import read_text

TEXT = "time,T (°C)\n1,2\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_every_way_of_saving_gives_the_same_text(tmp_path, pack, end, encoding):
    (tmp_path / "a").write_bytes(pack(TEXT.replace("\n", end).encode(encoding)))
    assert read_text(tmp_path / "a") == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"1" * 5000), "more than the limit"),
        (gzip.compress(TEXT.encode())[:-9], "cut-off gzip"),
        (b"PK\x03\x04abc", "save it as CSV"),
        (b"\0\0\0\1\2", "not a text file"),
    ],
    ids=["large", "cut", "zip", "binary"],
)
def test_refusals(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a", limit=1000)


def test_missing_file_names_its_neighbour(tmp_path):
    (tmp_path / "wind.csv").touch()
    with pytest.raises(InputError, match=r"wnid.csv: no such file; did you mean 'wind.csv'"):
        read_text(tmp_path / "wnid.csv")


def test_stray_byte_spoils_nothing_else_and_is_remarked_where_letters_matter(tmp_path):
    (tmp_path / "a").write_bytes("# é\nµm\n".encode("cp1252") + "°C\n".encode())
    assert read_text(tmp_path / "a", worded=True) == "# é\nµm\n°C\n"
    (tmp_path / "a").write_bytes("°C\n".encode() + "Tromsø".encode("cp1252"))
    with pytest.warns(OilmixWarning, match="line 2 is not UTF-8"):
        assert read_text(tmp_path / "a", worded=True) == "°C\nTromsø"
