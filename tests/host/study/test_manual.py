import shlex

from tests.support.cohorts import write_trial
from tests.test_docs import blocks


def test_the_study_pages_examples_run(tmp_path, monkeypatch, stancekit_cli, capsys):
    (folder := tmp_path / "recordings").mkdir()
    write_trial(folder, "p1_EO", seed=0, duration_s=45, hip_share=0.6)
    monkeypatch.chdir(tmp_path)
    for command in blocks("docs/study.md", "sh")[0].splitlines():
        assert stancekit_cli(*shlex.split(command)[1:])[0] == 0, command
    exec(blocks("docs/study.md", "python")[0], {})
    assert "taken from a ready table" in capsys.readouterr().out
