from stancekit.model.kinds import KINDS
from tests.support.cohorts import write_trial
from tests.support.manual import names_on, run_examples


def test_the_study_pages_examples_run(tmp_path, monkeypatch, stancekit_cli, capsys):
    (folder := tmp_path / "recordings/control/P05").mkdir(parents=True)
    write_trial(folder, "firm_EO", seed=0, duration_s=45, hip_share=0.6)
    monkeypatch.chdir(tmp_path)
    assert "1 of 1 used" in run_examples("docs/researcher/README.md", stancekit_cli, capsys)
    for name in ("trial/report.html", "results/report.html", "results/tables.xlsx", "results/methods.txt"):
        assert (tmp_path / name).exists()
    assert "taken from a ready table" in run_examples("docs/researcher/study.md", stancekit_cli, capsys)


def test_every_column_is_in_the_manual():
    columns = {column.replace("tibia_", "sacrum_") for kind in KINDS for column in kind.columns()}
    assert columns <= names_on("docs/reference/study-manifest.md", "docs/researcher/gait-study.md")
