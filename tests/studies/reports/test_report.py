import csv
import json
import re
import shutil
import subprocess
from html.parser import HTMLParser
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

import cddopt
from cddopt import InputError
from cddopt.cli import cli
from cddopt.studies import Variant
from cddopt.studies.campaigns.campaign import Crew
from cddopt.studies.campaigns.journal import read
from cddopt.studies.reports import gaps, notes, published, significance, tables

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_process", "no_pictures")]
SAMPLE = Path(__file__).parents[1] / "campaign-v1.jsonl"
LABELS = ["<b>", "50%_a&b", "=1+1", r"_$\bad{$ [é|α] 中 <script>"]
TRUE = "True gap (%)"


def shuffle(instance, rng):
    return rng.permutation(instance.n)


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labelled")
    methods = [shuffle, lambda instance, rng: range(10), lambda instance, rng: range(10)[::-1], shuffle]
    variants = list(map(Variant, methods, LABELS))
    campaign = cddopt.bench(["sch10-k1", "sch10-k2"], variants, folder / "runs.jsonl", seeds=3, workers=1)
    return list(read(campaign.path)), cddopt.report(campaign, folder / "report", lp=True, workers=1)


def test_gaps_are_to_the_published_optima(labelled):
    runs, report = labelled
    optima = published.values()["biskup-feldmann-2001"]
    mine = sorted((run for run in runs if run["label"] == "<b>"), key=lambda run: run["instance"])
    true = np.array([100 * (run["objective"] / optima[run["instance"]] - 1) for run in mine]).reshape(8, 3)
    row = report.tables["gaps-summary"].loc["<b>"]
    assert row[TRUE].tolist() == pytest.approx(
        [true.min(axis=1).mean(), true.mean(), true.std(ddof=1), true.max()]
    )
    assert report.tables["gaps"].loc[(10, 0.4, "<b>"), (TRUE, "Mean")] == pytest.approx(true[[1, 5]].mean())
    every = report.tables["runs"]
    assert (every.lp_gap >= every.true_gap - 1e-6).all() and (every.lp_gap > every.true_gap + 0.01).any()
    ranking = report.tables["ranking"]
    assert ranking.loc[1, "Method"].tolist() == ["Biskup and Feldmann (2001)", "Liao and Cheng (2007)"]
    assert report.tables["published"].loc[("<b>", "Liao and Cheng (2007)")].tolist()[:4] == [8, 0, 0, 8]


def test_labels_stay_text_in_the_page_the_plots_and_a_spreadsheet(labelled):
    report = labelled[1]
    tags, texts, links = set(), set(), []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)
            links.extend(value for key, value in attributes if key in ("src", "href"))

        def handle_data(self, data):
            texts.add(data)

    Reader().feed(report.page.read_text(encoding="utf-8"))
    assert set(LABELS) <= texts and not tags & {"b", "script"}
    assert {re.split("[#:]", link)[0] for link in links} == {"", "data"}
    assert [text.get_text() for text in report.figures["profiles"].legends[0].get_texts()] == LABELS
    cells = set()
    for path in report.folder.glob("*.csv"):
        cells.update(*csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert "'=1+1" in cells and not any(cell.startswith("=") for cell in cells)
    markdown = (report.folder / "report.md").read_text(encoding="utf-8")
    assert "| &lt;b&gt; |" in markdown and "<" not in markdown and r"é\|α" in markdown


@pytest.mark.skipif(
    not shutil.which("pdflatex") or not shutil.which("pdftotext"), reason="needs LaTeX and Poppler"
)
def test_the_latex_compiles_and_shows_the_labels(labelled):
    folder = labelled[1].folder
    subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=batchmode", "report.tex"], cwd=folder, check=True
    )
    text = subprocess.check_output(["pdftotext", "report.pdf", "-"], cwd=folder, encoding="utf-8")
    assert all(label in text for label in LABELS[:3])
    assert r"\toprule" in (folder / "gaps.tex").read_text(encoding="utf-8")


def test_version_1_opens_and_is_enough_by_itself(here):
    shutil.copy(SAMPLE, "old.jsonl")
    result = CliRunner().invoke(cli, ["report", "old.jsonl", "--out", "out", "--workers", "1"])
    assert result.exit_code == 0 and "True gaps" in result.stdout

    def never(progress):
        raise AssertionError("The optima were not kept.")

    study = gaps.assess(read(SAMPLE), here / "old.references.jsonl", Crew(progress=never), 60)
    plant = cddopt.Instance(**next(run["data"] for run in read(SAMPLE) if "data" in run))
    optimum = min(cddopt.Schedule(plant, order).cost for order in permutations(range(plant.n)))
    assert study.instances.optimum.to_dict() == {"sch10-k1-h0.2": 1936, "plant": optimum}
    assert len(study.runs) == len(study.finished) + 2
    assert "no luck" in Path("out/failures.csv").read_text()


def assessed(here, runs, time_limit=60):
    return gaps.assess(runs, here / "references.jsonl", Crew(workers=1), time_limit)


def test_a_gap_to_a_bound_is_never_a_true_gap(here):
    run = next(read(SAMPLE))
    # As if a minute's search had ended between these two values.
    stopped = run | {"method": "auto", "time_limit": 60, "objective": 1990, "lower_bound": 1900}
    (here / "references.jsonl").write_text(json.dumps(stopped) + "\n")
    study = assessed(here, [run])
    assert study.unproven == 1 and study.runs.true_gap.isna().all() and not study.runs.optimal.any()
    assert study.runs.bound_gap[0] == pytest.approx(100 * (run["objective"] / 1900 - 1))
    made = [*tables.gap_tables(study), *tables.record_tables(study)]
    assert [table.name for table in made] == ["bound-gaps-summary", "bound-gaps"]
    assert not any("True" in " ".join([table.title, *table.grid.joined]) for table in made)
    assert assessed(here, [run], time_limit=61).instances.optimum.tolist() == [1936]
    with pytest.raises(InputError, match="below the proven bound"):
        assessed(here, [run | {"objective": 1935}])


def test_other_settings_are_never_pooled(here):
    run = next(read(SAMPLE)) | {"label": "m", "objective": 1936, "lower_bound": 1936}
    assert list(assessed(here, [run, run | {"time_limit": 2}]).methods) == [
        "m (time limit=None)",
        "m (time limit=2)",
    ]
    assert list(assessed(here, [run, run | {"code": "new"}]).methods) == ["m (version 1)", "m (version 2)"]
    assert assessed(here, [run | {"objective": None, "status": "failed"}, run]).runs.true_gap.tolist() == [0]


def test_an_optimum_of_zero_and_a_campaign_of_failures(here):
    instance = cddopt.Instance([1, 5], [1, 6], 0, 1)
    cddopt.bench(
        instance,
        [Variant(lambda instance, rng: [1, 0], "late"), Variant(lambda instance, rng: [0, 1], "fine")],
        workers=1,
    )
    report = cddopt.report("campaign.jsonl", workers=1)
    assert report.tables["gaps-summary"][("", "Optima")].to_dict() == {"late": 0, "fine": 1}
    assert report.tables["gaps-summary"][("Optimum 0", "Mean cost")].to_dict() == {"late": 5, "fine": 0}
    cddopt.bench(instance, lambda instance, rng: 1 / 0, "failed.jsonl", workers=1)
    (cause,) = cddopt.report("failed.jsonl", "failed", workers=1).tables["failures"].index.levels[1]
    assert "ZeroDivisionError" in cause


def test_a_file_that_cannot_be_reported_is_refused(here):
    own = next(run for run in read(SAMPLE) if "data" in run)
    cases = {
        "": "holds no runs",
        json.dumps({key: value for key, value in own.items() if key != "data"}): "lacks the data of plant",
        json.dumps(own | {"objective": "1"}): 'line 1: "objective"',
    }
    for text, message in cases.items():
        (here / "bad.jsonl").write_text(text)
        with pytest.raises(InputError, match=re.escape(message)):
            cddopt.report("bad.jsonl")
    with pytest.raises(InputError, match="Cannot read"):
        cddopt.report("missing.jsonl")


def test_significance_tests():
    a, b = np.random.default_rng(0).normal(size=(2, 12))
    assert significance.paired_t(a, b) == pytest.approx(stats.ttest_rel(a, b).pvalue)
    assert significance.wilcoxon(a + 1 + np.arange(12), a) == pytest.approx(2 / 2**12)
    assert significance.anova(a, b)[1] == pytest.approx(stats.ttest_ind(a, b).pvalue)
    assert (
        significance.paired_t(a, a)
        == significance.wilcoxon(a, a)
        == significance.anova([0, 0], [0, 0])[1]
        == 1
    )
    assert significance.holm([0.04, np.nan, 0.01, 0.03]) == pytest.approx(
        [0.06, np.nan, 0.03, 0.06], nan_ok=True
    )


def test_the_published_record_is_whole():
    counts = published.values().count()
    assert counts.tolist() == [280, 60, 280, 80] and list(counts.index) == list(published.SOURCES)


def test_a_late_order_and_a_note_are_pointed_out(here):
    run = next(read(SAMPLE)) | {"time_limit": 0.05, "seconds": 0.5, "notes": ["It was stopped."]}
    runs = [run | {"seed": seed, "trace": [[at, 1, run["objective"]]]} for seed, at in enumerate((0.05, 0.4))]
    (said,) = notes.settings(assessed(here, runs))
    assert said.endswith("1 late by up to 0.35 s. 2 of its runs have a note, such as: It was stopped.")
