"""The pages of `oxo reproduce`, and of `oxo report` on a sweep."""

from support.programs import OXO, refusal, run
from support.sweeps import sweep, write_spec
from support.verdicts import QUICK_VERDICTS, unexpected, verdicts_of


def assert_every_plot_is_drawn(browser, page, at_least):
    browser.open(page.as_uri(), "canvas")
    browser.until(lambda: min(browser.line_pixels()) > 50)
    assert len(browser.line_pixels()) >= at_least


def test_reproduce_gives_each_claim_its_verdict_and_each_experiment_a_plot(tmp_path, browser):
    table = run(OXO, "reproduce", "--quick", "--out", tmp_path, timeout=1200).stdout
    assert table == (tmp_path / "experiments.md").read_text()
    assert_every_plot_is_drawn(browser, tmp_path / "experiments.html", 18)
    assert unexpected(verdicts_of(table), QUICK_VERDICTS) == []
    assert browser.texts(".badge") == list(verdicts_of(table).values())
    assert "refuted by a regret of" in table
    assert [title[0] for title in browser.texts("h2") if title[0].isdigit()] == list("1234567")
    alone = run(OXO, "reproduce", "--quick", "--only", "bits", "--out", tmp_path).stdout
    _, section = alone.split("\n## ")
    assert section.startswith("5. ") and section in table


def test_reproduce_names_the_experiments_when_given_another(tmp_path):
    message = refusal(OXO, "reproduce", "--only", "rank", "--only", "nois", "--out", tmp_path / "a")
    assert "did you mean noise?" in message and "horizon" in message
    assert not (tmp_path / "a").exists()


def test_a_sweeps_report_plots_against_rounds_and_dimension(tmp_path, browser):
    spec = write_spec(tmp_path / "sweep.toml", learners=["qons", "ogd"], adversaries="noisy-labels",
                      dim=[2, 5], rounds=[100, 1000], seeds=4)
    sweep(spec, tmp_path / "sweep.db")
    run(OXO, "report", "--ledger", tmp_path / "sweep.db", "--out", tmp_path / "report.html")
    assert_every_plot_is_drawn(browser, tmp_path / "report.html", 2)
