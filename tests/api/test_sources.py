import subprocess
import sys

import pytest

import ruledsl
from ruledsl.api.sources import gather, read_source, terms_of
from ruledsl.sequences.terms import Terms

CATALAN = Terms(1, (1, 2, 5, 14, 42))


@pytest.mark.parametrize("text", ["catalan", "catalan.rule", "Av(231)", "1,2,5,14,42,132", "[1 2 5 14 42]"])
def test_each_kind_of_argument_gives_terms(text):
    assert terms_of(read_source(text), 5) == CATALAN


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_b_file_reads_the_same_however_it_was_saved(encoding, line_end, tmp_path):
    lines = ["# Eugène Catalan", "", *(f"{n}\u00a0{a} " for n, a in enumerate(CATALAN.values, 1))]
    (tmp_path / "b.txt").write_bytes(line_end.join(lines).encode(encoding))
    assert read_source(str(tmp_path / "b.txt")) == CATALAN


def test_a_file_is_known_by_what_it_holds_and_wins_over_a_list(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "1,2").write_text("let m = 5\n[1]\n[k] -> [1..k+m]\n")
    assert terms_of(read_source("1,2", parameters={"m": 1}), 5) == CATALAN
    with pytest.raises(ruledsl.LimitError, match="'file'"), ruledsl.limit(file=10):
        read_source("1,2")


@pytest.mark.parametrize(
    ("name", "words"), [("semu", "did you mean semi"), ("2-stack.txt", "no file"), (".", "folder")]
)
def test_a_name_that_is_no_file_is_not_taken_for_terms(name, words):
    with pytest.raises(ruledsl.InputError, match=words):
        read_source(name)


def test_only_a_bare_list_takes_an_offset():
    assert gather([1, 1, 2], None, 0) == Terms(0, (1, 1, 2))
    with pytest.raises(ruledsl.InputError, match="numbers its own terms"):
        gather("catalan", 5, 0)


def test_with_no_level_given_counting_stops_short_of_a_limit():
    doubling = ruledsl.parse("(1); (k) -> (2k), (2k+1)")
    with ruledsl.limit(labels=100, memory=1):
        values = gather(doubling, None, None).values
    assert 4 <= len(values) < 100
    assert values == tuple(2**n for n in range(len(values)))


@pytest.mark.parametrize("source", [[], [1.5, 2], 7, ["1"]])
def test_what_is_no_list_of_integers_is_refused(source):
    with pytest.raises(ruledsl.InputError):
        gather(source, None, None)


def test_reading_a_source_does_not_import_sympy():
    script = "import sys, ruledsl.api.sources; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
