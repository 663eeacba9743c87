import pytest

from ruledsl import InputError, load, show


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["bell", "bell.rule", "Bell", "gallery/bell", "rules/gallery/bell.rule"])
def test_a_shipped_rule_is_found_by_name_from_any_folder(name):
    assert load(name).name == "set partitions"


@pytest.mark.parametrize("name", ["semi", "semi.rule"])
def test_a_file_in_the_current_folder_wins(tmp_path, name):
    (tmp_path / "semi.rule").write_text("name: mine\n(1); (k) -> (k)")
    assert load(name).name == "mine"


def test_a_folder_does_not_hide_a_shipped_rule(tmp_path):
    (tmp_path / "semi").mkdir()
    assert load("semi").name == "semi-Baxter"


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("baxtre.rule", "did you mean baxter?"),
        ("semi-baxter", "did you mean semi?"),
        ("fibonacci", "did you mean fibonacci-"),
        ("elsewhere/semi.rule", "did you mean semi?"),
        ("(1); (k) -> (k)", "use -e"),
        ("", "ruledsl list"),
        ("a\0b", "ruledsl list"),
        (".", "is a folder"),
    ],
)
def test_a_missing_rule_gets_advice(name, says):
    with pytest.raises(InputError) as caught:
        load(name)
    assert says in str(caught.value)


def test_an_error_names_the_file_and_counts_characters_not_bytes(tmp_path):
    (tmp_path / "mine.rule").write_bytes("(1)\r\n(ℓ) ⇝ (j)".encode("utf-16"))
    with pytest.raises(InputError, match=r"^mine\.rule:2:8: "):
        load("mine.rule")


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="text, latex"):
        show(load("semi"), format="tex")
