import json

from ruledsl import load, parse


def test_show_reads_standard_input_and_sets_parameters(cli):
    result = cli("show", "-", "--set", "m=3", stdin="let m = 2; (m); (k) → (1)…(m)".encode("utf-16"))
    assert result.stdout == "root (3)\n(k) -> (i) for i in 1..3\n"


def test_latex_goes_to_a_file_that_is_a_rule_file(cli, tmp_path):
    assert cli("show", "semi", "--format", "latex", "-o", tmp_path / "semi.tex").exit_code == 0
    assert load(tmp_path / "semi.tex") == load("semi")


def test_json_gives_each_part_of_the_rule(cli):
    text = 'name: "a" \\e\nroot a(1) at 0\nalso a(2k) if k > 0 -> a(1..k)^2@3 if n > 1\ncount a(0)'
    report = json.loads(cli("show", "-e", text, "--format", "json").stdout)
    assert report["name"] == '"a" \\e'
    assert report["roots"] == [{"colour": "a", "parts": [1], "level": 0, "multiplicity": 1}]
    clauses = [{"if": "n > 1"}, {"for": "i", "first": "1", "last": "k", "step": "1"}]
    assert report["productions"] == [
        {
            "kind": "also",
            "left": {"colour": "a", "parts": ["2k"], "guard": "k > 0"},
            "children": [
                {"colour": "a", "parts": ["i"], "multiplicity": "2", "jump": "3", "clauses": clauses}
            ],
        }
    ]
    assert report["count"] == [{"colour": "a", "parts": ["0"], "guard": None}]
    assert parse(report["text"]) == parse(text)


def test_an_unknown_parameter_is_bad_input(cli):
    result = cli("show", "m-ary-trees-m4", "--set", "q=3")
    assert (result.exit_code, result.stderr) == (
        2,
        "the rule has no parameter called q\nits parameters are: m\n",
    )


def test_list_gives_the_shipped_rules_whatever_the_folder_holds(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "semi.rule").write_text("not a rule")
    assert ["semi", "A117106", "semi-Baxter"] in map(str.split, cli("list").stdout.splitlines())
    rows = json.loads(cli("list", "--format", "json").stdout)["rules"]
    assert {"rule": "bell", "oeis": "A000110", "name": "set partitions"} in rows
