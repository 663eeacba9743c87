import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruledsl.text import escaping

NAME = r"""a_b & <c> "d" \e %f 'g' #$^~{|} &amp; \N ℓ é ß 中"""
TEXTS = st.text() | st.text(NAME) | st.just(NAME)


@given(TEXTS)
def test_an_xml_reader_gets_the_text_back(text):
    escaped = escaping.xml(text)
    element = ElementTree.fromstring(f"""<a b="{escaped}" c='{escaped}'>{escaped}</a>""".encode("ascii"))
    assert element.get("b") == element.get("c") == (element.text or "") == escaping.comment(text)


@given(TEXTS)
def test_a_comment_stays_on_its_line(text):
    assert len(f"# {escaping.comment(text)}.".splitlines()) == 1


@given(TEXTS)
def test_escaping_the_specials_of_latex_can_be_undone(text):
    assert escaping.from_latex_specials(escaping.latex_specials(text)) == text


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_draws_the_text_as_it_is():
    graph = f'digraph {{ a [label="{escaping.dot(NAME)}"] }}'.encode("ascii")
    drawn = json.loads(subprocess.run(["dot", "-Tjson"], input=graph, capture_output=True, check=True).stdout)
    assert [step["text"] for step in drawn["objects"][0]["_ldraw_"] if step["op"] == "T"] == [NAME]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_without_packages_sets_any_text(tmp_path):
    body = escaping.latex(NAME + "".join(map(chr, range(0x400))) + "–—‘’“”…")
    (tmp_path / "name.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "ascii"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "name"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout[-500:]
