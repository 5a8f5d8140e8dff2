import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import cddopt
from cddopt import InputError, Instance, families
from cddopt.engine.methods import METHODS
from cddopt.studies import Variant
from cddopt.studies.reports import bibliography, document, outside, plots

pytestmark = pytest.mark.usefixtures("here", "in_process")
OPTIMA = {"sch10-k1-h0.2": 1936, "sch10-k1-h0.4": 1025, "sch10-k1-h0.6": 841, "sch10-k1-h0.8": 818}
NAMES = list(OPTIMA)


def table(path, **methods):
    """Each method is a list of the instances that it ran, by number, each with its gap in percent."""
    rows = [
        f"{NAMES[at]},{method},{OPTIMA[NAMES[at]] * (100 + gap) / 100},1"
        for method, runs in methods.items()
        for at, gap in runs
    ]
    Path(path).write_text("\n".join(["instance,method,value,seconds", *rows]))
    return path


def looks(figure):
    legend = figure.legends[0]
    return {
        text.get_text(): (line.get_color(), line.get_marker(), line._unscaled_dash_pattern)
        for text, line in zip(legend.get_texts(), legend.get_lines(), strict=True)
    }


def test_several_files_and_a_selection(no_pictures):
    cddopt.bench("sch10-k1", ["edd", "spt"], "a.jsonl")
    cddopt.bench(["sch10-k1", "sch10-k10"], ["edd", "slk"], "b.jsonl")
    files = ["a.jsonl", "b.jsonl", table("c.csv", edd=[(0, 10)])]
    chosen = cddopt.report(files, methods=["s*", "edd"], instances="sch10-k1")
    runs = chosen.tables["gaps-summary"][("", "Runs")]
    assert list(runs.items()) == [("spt", 4), ("slk", 4), ("edd", 4), ("edd (table)", 1)]
    references = Path("a.references.jsonl").read_text()
    assert "sch10-k1-h0.2" in references and "k10" not in references
    few = cddopt.report([*files, "a.references.jsonl"], methods="slk", instances="*k1-h0.2")
    assert few.tables["instances"].index.tolist() == NAMES[:1]
    assert looks(few.figures["profiles"])["slk"] == looks(chosen.figures["convergence"])["slk"]
    with pytest.raises(InputError, match='--method "ed" matches none of "edd"'):
        cddopt.report(files, methods="ed")
    with pytest.raises(InputError, match="None of the methods"):
        cddopt.report(files, methods="spt", instances="sch10-k10")


def test_only_methods_that_share_instances_are_compared(no_pictures):
    both = [(0, 0), (1, 0)]
    runs = table("runs.csv", A=[*both, (2, 50)], B=[(0, 0), (0, 0), (0, 0), (1, 50)], C=[(3, 0)])
    report = cddopt.report(runs)
    assert [list(looks(report.figures[name])) for name in ("profiles", "profiles-2")] == [["A", "B"], ["C"]]
    assert [line.get_ydata()[0] for line in report.figures["profiles"].axes[0].lines] == pytest.approx(
        [100, 50]
    )
    assert [line.get_ydata()[-1] for line in report.figures["convergence"].axes[0].lines] == pytest.approx(
        [0, 25]
    )
    assert report.tables["significance"].index.tolist() == [("A", "B")]
    assert looks(report.figures["profiles-2"])["C"] not in looks(report.figures["profiles"]).values()
    assert "textbf" not in Path("report/gaps-summary.tex").read_text()


def test_the_best_is_marked_and_the_bibliography_has_what_was_used(no_pictures):
    cddopt.report(table("runs.csv", A=[(0, 0), (1, 50)], B=[(0, 25), (1, 50)]))
    first, second = re.findall(r"^[AB] & .*", Path("report/gaps-summary.tex").read_text(), re.M)
    assert re.findall(r"textbf\{(.*?)\}", first) == ["25.000", "25.000", "50.000", "1"]
    assert re.findall(r"textbf\{(.*?)\}", second) == ["50.000"]
    assert "**25.000**" in Path("report/report.md").read_text()
    assert 'best">25.000' in Path("report/report.html").read_text()
    report = cddopt.report(cddopt.bench("islam10-t0.2-r0.2-k1", "fry"))
    keys = re.findall(r"@\w+\{(.*),", (report.folder / "report.bib").read_text())
    assert keys == ["cddopt", "fry-1989", "islam-eksioglu-1997", "lawler-1977"]


def test_every_source_and_family_has_an_entry():
    names = [work.name for work in bibliography.WORKS.values()] + ["Fry and others (1989)"]
    dated = [method.source for method in METHODS.values() if "(" in method.source]
    assert dated and not [source for source in dated if not any(name in source for name in names)]
    assert bibliography._FAMILIES.keys() == families._MODULES.keys()


def test_methods_differ_without_colour_and_a_pdf_has_no_type_3_font():
    lines = [plots.Line(str(number), [1, 2], [1, number]) for number in range(12)]
    figure = plots.draw([plots.Panel("", lines, "x", "y")])
    assert len({str(look[1:]) for look in looks(figure).values()}) == 12
    plots.save(figure, "figure.pdf", "pdf")
    cddopt.plot_schedule(cddopt.Schedule(cddopt.generate(NAMES[0]), range(10)), "gantt.pdf")
    for content in (Path("figure.pdf").read_bytes(), Path("gantt.pdf").read_bytes()):
        assert b"/FontFile2" in content and b"/Type3" not in content


@pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "bibtex", "pdftotext"))), reason="needs LaTeX and Poppler"
)
def test_long_and_wide_tables_fit_a_two_column_article():
    keys = pd.MultiIndex.from_product([["block"], range(120)], names=["Group", "Row"])
    long = pd.DataFrame({"Value": 1.5}, keys)
    wide = pd.DataFrame(
        [[123456.789] * 14], pd.Index(["vns-ts[candidates=1,tabu=false] 100% " * 3], name="Method")
    )
    parts = [
        document.ReportTable("long", "Long", long, "A note."),
        document.ReportTable("wide", "Wide", wide, best=[(0, 0)]),
    ]
    bibtex = bibliography.bibtex([*bibliography.WORKS, "or-tools"])
    document.write(document.ReportDraft("", [], parts, bibtex=bibtex), ".")
    Path("paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}\begin{document}\nocite{*}"
        r"\input{long}\input{wide}\bibliographystyle{plain}\bibliography{report}\end{document}"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper"], check=True)
    assert not re.search("Overfull|too large", Path("paper.log").read_text(errors="replace"))
    assert subprocess.check_output(["pdftotext", "paper.pdf", "-"], encoding="utf-8").count("block") == 3
    assert "Warning" not in subprocess.check_output(["bibtex", "paper"], text=True)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_every_latin_letter_prints_without_a_font_package():
    letters = [chr(code) for code in (*range(0x21, 0x7F), *range(0xA1, 0x180))]
    frame = pd.DataFrame({"Value": 1}, pd.Index(["Dąb", *letters], name="Method"))
    document.write(
        document.ReportDraft("Dąb", ["Dąb"], [document.ReportTable("letters", "Gaps of Dąb", frame)]), "."
    )
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\listoftables\input{letters}"
        r"\end{document}"
    )
    # As on an installation that lacks the package.
    Path("report.tex").write_text(Path("report.tex").read_text("utf-8").replace("lmodern", "absent"), "utf-8")
    for name in ("paper", "paper", "report"):
        subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", name], check=True)
        assert "Missing character" not in Path(f"{name}.log").read_text(errors="replace")


def test_instances_and_runs_without_a_schedule(no_pictures, monkeypatch):
    tight = Instance([2, 3], 1, 1, 1, deadline=[2, None], name="tight")
    hopeless = Instance([2, 3], 1, 1, 1, deadline=3, name="hopeless")
    methods = [Variant(lambda instance, rng: [0, 1], "right"), Variant(lambda instance, rng: [1, 0], "wrong")]
    campaign = cddopt.bench([tight, hopeless], methods)
    assert not campaign.failures and cddopt.bench([tight, hopeless], methods).made == 0
    monkeypatch.setattr(outside, "instances_of", lambda claims, options: {claims[0].target: hopeless})
    Path("runs.csv").write_text("instance,method,value\nhopeless,bold,7\n")
    report = cddopt.report([campaign, "runs.csv"], lp=True)
    notes = " ".join(report.notes)
    assert report.tables["instances"].infeasible.to_dict() == {"tight": False, "hopeless": True}
    assert report.tables["gaps-summary"][("", "Optima")].to_dict() == {"right": 1, "wrong": 0}
    assert report.tables["failures"].Runs.to_dict() == {("wrong", "found no schedule"): 1}
    assert report.tables["impossible"]["Proven bound"].tolist() == ["no schedule"]
    assert [line.get_ydata()[-1] for line in report.figures["profiles"].axes[0].lines] == [100, 0]
    assert "1 of the instances are proven to have no schedule" in notes and "No optimum" not in notes
    solved = Path("campaign.references.jsonl").read_text()
    assert cddopt.report(campaign, instances="hopeless", lp=True).summary == ""
    assert Path("campaign.references.jsonl").read_text() == solved
