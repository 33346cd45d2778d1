"""Files as laboratories, surveys and spreadsheets write them. None is misread in silence, and no look-alike refused."""
# ruff: noqa: E501

import json
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

from nonpar_cas.catalogue.registry import PROCEDURES
from tests.cli.test_test import run

CASES = Path(__file__).parent / "cases"


def outcomes(command, text=None):
    """The result; or, if the command stops, that of each command that it offers. Also whether it stopped."""
    done = run(*shlex.split(command), "--format", "json", input=text)
    if done.exit_code == 0:
        return [json.loads(done.stdout)], False
    offered = [
        shlex.split(line)[2:] for line in done.stderr.splitlines() if line.startswith("    nonpar-cas test ")
    ]
    assert offered, done.stderr
    again = [run(*arguments, input=text) for arguments in offered]
    assert not any("    nonpar-cas" in done.stderr for done in again), "an offered command is in doubt itself"
    return [json.loads(done.stdout) for done in again if done.exit_code == 0], True


def summary(result):
    sizes = [sample["size"] for sample in result["data"]["samples"]]
    return Fraction(result["pvalue"]["exact"]), Fraction(result["statistic"]["exact"]), sizes


def meant(command, samples):
    result = PROCEDURES[command.split()[0]].function(*samples)
    return result.pvalue, result.statistic, list(map(len, samples))


@pytest.mark.parametrize(
    ("name", "command", "pvalue"),
    [
        ("counts-wide.csv", "mann-whitney", "166031/210388475"),
        ("counts-long.csv", "mann-whitney --value rating --group version", "166031/210388475"),
        ("counts-long.csv", "mann-whitney", "166031/210388475"),
        ("groups-in-rows.csv", "kruskal-wallis", "3/280"),
        ("design-columns.csv", "kruskal-wallis", "3/280"),
        ("summary-rows.csv", "mann-whitney --columns shade,sun", "1/63"),
        ("summary-rows.csv", "mann-whitney", "1/63"),
        ("summary-unlabelled.csv", "mann-whitney", "1/63"),
        ("dose-order.csv", "jonckheere --alternative greater", "1/560"),
        ("text-ratings.csv", "mann-whitney", "5/77"),
        ("survey-header.csv", "mann-whitney --value Q1 --group Arm", "5/77"),
        ("survey-header.csv", "mann-whitney --value 'How easy was it?'", "5/77"),
        ("row-names.txt", "mann-whitney", "1/63"),
        ("durations.csv", "mann-whitney", "2/35"),
        ("below-limit.csv", "mann-whitney", "1/63"),
        ("missing-code.csv", "mann-whitney --missing -999", "1/63"),
    ],
)
def test_a_case_gives_its_pvalue_or_a_command_that_does(name, command, pvalue):
    results, _ = outcomes(f"{command} {shlex.quote(str(CASES / name))}")
    assert pvalue in [result["pvalue"]["exact"] for result in results]


def spread(*counts):
    return [level for level, count in enumerate(counts, 1) for _ in range(count)]


def lines(text):
    return text.replace(" / ", "\n") + "\n"


OLD, NEW = spread(4, 2, 1), spread(1, 2, 5)
SHADE, SUN = [4.1, 5.3, 4.8, 5.9, 4.4], [6.2, 5.6, 7.1, 6.6, 6.9]
PLANTS = "4.1,6.2 / 5.3,5.6 / 4.8,7.1 / 5.9,6.6 / 4.4,6.9"
THREE = [[21, 24, 22], [27, 23, 29], [35, 31, 38]]
BEFORE, AFTER = [12, 15, 9, 20, 14, 11], [15, 14, 16, 26, 19, 13]
MW, KW, SR = "mann-whitney", "kruskal-wallis", "signed-rank"

SHAPED = {
    "counts under a pivot table's totals": (MW, "Row Labels,old,new,Grand Total / Never,4,1,5 / Sometimes,2,2,4 / Often,1,5,6 / Grand Total,7,8,15", [OLD, NEW]),
    "counts from the highest": (MW, "Answer,old,new / Agree,1,5 / Neutral,2,2 / Disagree,4,1", [OLD, NEW]),
    "counts of stars": (MW, "stars,old,new / 1,4,1 / 2,2,2 / 3,1,5", [OLD, NEW]),
    "counts of an unknown scale": (MW, "Response,old,new / Awful,4,1 / Meh,2,2 / Super,1,5", [OLD, NEW]),
    "counts of intervals": (MW, "visits,old,new / 0-2,4,1 / 3-5,2,2 / 6+,1,5", [OLD, NEW]),
    "counts that end in Average": (MW, "Quality,old,new / Very poor,4,1 / Poor,2,2 / Average,1,5", [OLD, NEW]),
    "counts with a blank and no opinion": (MW, ",old,new / Poor,4, / Fair,2,2 / Good,1,5 / Don't know,3,1", [OLD, spread(0, 2, 5)]),
    "counts across": (MW, "Version,Disagree,Neutral,Agree / old,4,2,1 / new,1,2,5", [OLD, NEW]),
    "counts across, of three groups": (KW, "Arm,Mild,Moderate,Severe / a,4,2,1 / b,1,2,5 / c,0,1,1", [OLD, NEW, [2, 3]]),
    "R's as.data.frame(table())": (MW, '"","arm","pain","Freq" / "1","a","mild",4 / "2","b","mild",1 / "3","a","moderate",2 / "4","b","moderate",2 / "5","a","severe",1 / "6","b","severe",5', [OLD, NEW]),
    "dplyr's count()": (MW, "arm,score,n / a,1,4 / a,2,2 / a,3,1 / b,1,1 / b,2,2 / b,3,5", [OLD, NEW]),
    "one sample with frequencies": ("sign", "change,frequency / -1,2 / 1,5 / 2,3", [[-1] * 2 + [1] * 5 + [2] * 3]),
    "pairs with frequencies": ("kendall", "x,y,count / 1,1,3 / 1,2,1 / 2,1,1 / 2,2,4", [[1] * 4 + [2] * 5, [1, 1, 1, 2, 1, 2, 2, 2, 2]]),
    "replicates across": (KW, "Sample,Rep 1,Rep 2,Rep 3,Mean / A,21,24,22,22.3 / B,27,23,29,26.3 / C,35,31,38,34.7", THREE),
    "animals across": (MW, ",mouse1,mouse2,mouse3 / WT,21,24,22 / KO,27,23,29", THREE[:2]),
    "doses down the side": (KW, "Dose,a,b,c / 0,21,24,22 / 10,27,23,29 / 50,35,31,38", THREE),
    "one heading over all values": (KW, "Diet,Gain,, / oats,21,24,22 / rye,27,23,29 / corn,35,31,38", THREE),
    "treatments down, blocks across": ("friedman", "Variety,Block 1,Block 2,Block 3 / A,21,24,22 / B,27,23,29 / C,35,31,38", THREE),
    "a plate number among the samples": (KW, "plate,x,y,z / 7,21,27,35 / 7,24,23,31 / 7,22,29,38", THREE),
    "years among the samples": (KW, "Year,north,mid,south / 2019,21,27,35 / 2021,24,23,31 / 2022,22,29,38", THREE),
    "a running number among the samples": (KW, "leaf,shade,sun / 1,4.1,6.2 / 2,5.3,5.6 / 3,4.8,7.1 / 4,5.9,6.6 / 5,4.4,6.9", [SHADE, SUN]),
    "a running number beside one sample": (SR, "trial,gain / 1,3 / 2,-1 / 3,7 / 4,6 / 5,5 / 6,2", [[3, -1, 7, 6, 5, 2]]),
    "a column of sums": ("friedman", "a,b,c,overall / 1,4,2,7 / 2,5,3,10 / 1,3,4,8 / 2,6,1,9", [[1, 2, 1, 2], [4, 5, 3, 6], [2, 3, 4, 1]]),
    "means and errors without labels": (MW, f"shade,sun / {PLANTS} / 4.90,6.48 / 0.32,0.27", [SHADE, SUN]),
    "a mean without a label or a gap": (MW, f"shade,sun / {PLANTS} / 4.9,6.48", [SHADE, SUN]),
    "totals without a label": (MW, f"shade,sun / {PLANTS} / 24.5,32.4", [SHADE, SUN]),
    "summaries labelled on the right": (MW, "shade,sun, / " + PLANTS.replace(" /", ", /") + ", / 5,5,n / 4.9,6.48,mean / 0.72,0.6,st.dev", [SHADE, SUN]),
    "summaries in Russian": (MW, "№;тень;солнце / а;4,1;6,2 / б;5,3;5,6 / в;4,8;7,1 / г;5,9;6,6 / д;4,4;6,9 / Среднее;4,9;6,48", [SHADE, SUN]),
    "summaries that are out of date": (f"{MW} --columns shade,sun", "plant,shade,sun / 1,4.1,6.2 / 2,5.3,5.6 / 3,4.8,7.1 / Mean (g),4.9,6.48 / SD (g),0.72,0.6", [SHADE[:3], SUN[:3]]),
    "subjects numbered under another name": (SR, "mouse,when,mass / 1,pre,12 / 2,pre,15 / 3,pre,9 / 1,post,15 / 2,post,14 / 3,post,16", [BEFORE[:3], AFTER[:3]]),
    "counts of a scale with another step": (MW, "Wie,old,new / schlecht,4,1 / gut,2,2 / sehr gut,1,5", [OLD, NEW]),
    "counts under numbered levels": (MW, "Group,1,2,3 / old,4,2,1 / new,1,2,5", [OLD, NEW]),
    "replicates under numbers": (KW, "Group,1,2,3 / a,21,24,22 / b,27,23,29 / c,35,31,38", THREE),
    "R's Var1, Var2 and Freq": (MW, "Var1,Var2,Freq / a,awful,4 / b,awful,1 / a,meh,2 / b,meh,2 / a,super,1 / b,super,5", [OLD, NEW]),
    "a form with time stamps": (MW, "Timestamp,Your group,How was it? / 1/2/2024 9:00:01,A,Poor / 1/2/2024 9:03:10,B,Very good / 1/2/2024 9:04:00,A,Fair / 1/3/2024 11:00:00,B,Good", [[1, 2], [4, 3]]),
    "a title above answers": (MW, "Survey of 2024 /  / old,new / Agree,Agree / Disagree,Strongly agree / Neutral,Agree", [[4, 2, 3], [4, 5, 4]]),
    "a title above times": (MW, "Race of 2024, / road,trail / 0:41:10,0:47:00 / 0:39:45,1:02:30", [[2, 1], [3, 4]]),
    "answers between tabs": (MW, "old\tnew / Strongly disagree\tAgree / Neither agree nor disagree\tStrongly agree", [[1, 3], [4, 5]]),
    "answers with a remark that is a number": (MW, "arm,answer,note / a,Poor, / a,Fair, / b,Good, / b,Good,2 / a,Poor, / b,Fair,", [[1, 2, 1], [3, 3, 2]]),
    "counts beside percentages": (MW, "Answer,old,old %,new,new % / Poor,4,57.1,1,12.5 / Fair,2,28.6,2,25 / Good,1,14.3,5,62.5", [OLD, NEW]),
    "means of columns of two lengths": (MW, ",shade,sun / ,4.1,6.2 / ,5.3,5.6 / ,4.8,7.1 / ,5.9, / Average:,5.03,6.3", [SHADE[:4], SUN[:3]]),
    "limits before the first number": (MW, "up,down / <0.2,BDL / BDL,<0.2 / 0.4,0.9 / <0.2,0.5", [[0, 0, 1, 0], [0, 0, 3, 2]]),
    "a question among the remarks": (MW, "note,road,trail / is it right?,41:10,47:00 / ,39:45,62:30", [[2, 1], [3, 4]]),
    "a mean under each group": (MW, "id,light,mass / 1,shade,4.1 / 2,shade,5.3 / 3,shade,4.8 / Mean,shade,4.73 / 4,sun,6.2 / 5,sun,5.6 / 6,sun,7.1 / Mean,sun,6.3", [SHADE[:3], SUN[:3]]),
    "Excel's subtotals": (KW, "diet,gain / a,21 / a,24 / a,22 / a Total,67 / b,27 / b,23 / b,29 / b Total,79 / c,35 / c,31 / c,38 / c Total,104 / Grand Total,250", THREE),
    "doses with units": ("jonckheere", "dose,y / 10 mg,27 / 10 mg,23 / 10 mg,29 / 100 mg,35 / 100 mg,31 / 100 mg,38 / placebo,21 / placebo,24 / placebo,22", THREE),
    "trend columns sorted by name": ("jonckheere", "high,low,medium / 35,21,27 / 31,24,23 / 38,22,29", THREE),
    "answers alone": (MW, "old,new / Agree,Agree / Disagree,Strongly agree / Neutral,agree / Disagree,", [[4, 2, 3, 2], [4, 5, 4]]),
    "answers without a header": (MW, "a,Never / b,Often / a,Rarely / b,Always / a,Never / b,Often", [[1, 2, 1], [4, 5, 4]]),
    "answers beside an identifier": (MW, "id,arm,pain / 1,a,None / 2,a,Mild / 3,a,None / 4,b,Severe / 5,b,Mild / 6,b,N/A", [[0, 1, 0], [3, 1]]),
    "answers with only the ends labelled": (MW, "arm,q / a,1 - Never / a,2 / a,2 / b,4 / b,5 - Always / b,3", [[1, 2, 2], [4, 5, 3]]),
    "answers with numbers, in words alone": (MW, "arm,q / a,1 - Never / a,2 - Rarely / b,4 - Often / b,5 - Always / a,2 - Rarely", [[1, 2, 2], [4, 5]]),
    "answers in two groups with a gap": (MW, "arm,q / a,Poor / a,Fair / a,Poor /  / b,Good / b,Fair / b,Good", [[1, 2, 1], [3, 2, 3]]),
    "answers before and after": ("sign", "name,before,after / Al,Poor,Good / Bo,Fair,Good / Cy,Good,Fair / Di,Poor,Fair", [[1, 2, 3, 1], [3, 3, 2, 2]]),
    "an age against an answer": ("spearman", "age,use / 20,Always / 35,Often / 50,Rarely / 41,Never", [[20, 35, 50, 41], [5, 4, 2, 1]]),
    "true and false": (MW, "arm,cured / a,FALSE / a,FALSE / a,TRUE / b,TRUE / b,TRUE / b,", [[0, 0, 1], [1, 1]]),
    "SurveyMonkey's second row": (f"{MW} --value Ease", "Respondent ID,Arm,Ease / ,Response,Response / 11,a,1 / 12,a,2 / 13,b,4 / 14,b,3", [[1, 2], [4, 3]]),
    "a row of questions": (f"{MW} --value Q1", "Arm,Q1 / Your arm,From 1 to 5 how easy was it? / a,1 / a,2 / b,4 / b,3", [[1, 2], [4, 3]]),
    "R's write.table of a subset": (MW, '"shade" "sun" / "3" 4.1 6.2 / "8" 5.3 5.6 / "9" 4.8 7.1', [SHADE[:3], SUN[:3]]),
    "R's write.table of one column": (SR, '"x" / "1" 3 / "2" -1 / "3" 7', [[3, -1, 7]]),
    "times without a header": (MW, "41:10,47:00 / 39:45,62:30 / 43:02,42:15", [[2, 1, 4], [5, 6, 3]]),
    "times beside an age": (MW, "club,age,time / a,31,0:41:10 / a,45,0:39:45 / b,28,0:47:00 / b,52,1:02:30", [[2, 1], [3, 4]]),
    "times in words": (MW, "route,wait / a,5 min / a,1h 10min / b,45 min / b,2 h", [[1, 3], [2, 4]]),
    "dates": (MW, "site,first bloom / n,2024-04-20 / n,2024-05-02 / s,2024-03-30 / s,2024-04-21", [[2, 4], [1, 3]]),
    "limits with a decimal comma": (MW, "up;down / < 0,2;0,9 / 0,4;>5 / <0,2;0,3", [[0, 2, 0], [3, 4, 1]]),
    "limits that are not stated": (MW, "up,down / BDL,0.9 / BDL,1.3 / 0.4,0.3", [[0, 0, 2], [3, 4, 1]]),
}  # fmt: skip

LOOK_ALIKES = {
    "names before and after": (SR, "name,before,after / Al,12,15 / Bo,15,14 / Cy,9,16 / Di,20,26 / Ed,14,19 / Max,11,13", [BEFORE, AFTER]),
    "names beside two samples": (MW, "name,before,after / Al,12,15 / Bo,15,14 / Cy,9,16 / Di,20,26 / Ed,14,19 / Fy,11,13", [BEFORE, AFTER]),
    "numbered mice": (MW, "mouse,left,right / 1,12,15 / 2,15,14 / 3,9,16 / 4,20,26 / 5,14,19 / 6,11,13", [BEFORE, AFTER]),
    "Max comes last and is the greatest": (SR, "name,a,b / Al,1,2 / Bo,4,3 / Cy,2,6 / Max,4,6", [[1, 4, 2, 4], [2, 3, 6, 6]]),
    "states": (SR, "state,a,b / NY,1,2 / CA,3,4 / TX,2,6 / SD,1,2", [[1, 3, 2, 1], [2, 4, 6, 2]]),
    "a last rating at the mean": (MW, "a,b / 1,2 / 5,4 / 2,3 / 4,3 / 3,3", [[1, 5, 2, 4, 3], [2, 4, 3, 3, 3]]),
    "textbook numbers": (KW, "a,b,c / 1,6,11 / 2,7,12 / 3,8,13 / 4,9,14 / 5,10,15", [[*range(i, i + 5)] for i in (1, 6, 11)]),
    "a control of zeros": (KW, "water,salt,sugar / 0,21,27 / 0,24,23 / 0,22,29", [[0, 0, 0], *THREE[:2]]),
    "a control normalised to one": (KW, "control,drugA,drugB / 1,2.1,2.7 / 1,2.4,2.3 / 1,2.2,2.9", [[1, 1, 1], *THREE[:2]]),
    "insects counted": (MW, "spray,count / a,10 / a,7 / a,20 / b,0 / b,1 / b,7", [[10, 7, 20], [0, 1, 7]]),
    "counts as a second outcome": (f"{MW} --value mass", "arm,mass,count / a,4.1,10 / a,5.3,7 / b,6.2,0 / b,5.6,1", [SHADE[:2], SUN[:2]]),
    "counts against years": ("kendall", "year,count / 2001,4 / 2002,7 / 2003,5 / 2004,9 / 2005,12", [[1, 2, 3, 4, 5], [4, 7, 5, 9, 12]]),
    "doses as columns": (KW, "plot,Low,Medium,High / p,21,27,35 / q,24,23,31 / r,22,29,38", THREE),
    "people by trials": ("friedman", "runner,trial 1,trial 2,trial 3 / Al,21,27,35 / Bo,24,23,31 / Cy,22,29,38", THREE),
    "subjects by replicates": (KW, "subject,rep1,rep2,rep3 / s1,21,27,35 / s2,24,23,31 / s3,22,29,38", THREE),
    "a group called average": (KW, "class,v / low,21 / low,24 / low,22 / average,27 / average,23 / average,29 / top,35 / top,31 / top,38", THREE),
    "dates beside the values": (MW, "date,arm,v / 2024-01-02,a,21 / 2024-01-03,a,24 / 2024-01-04,b,27 / 2024-01-05,b,23", [[21, 24], [27, 23]]),
    "clock times beside the values": (MW, "time,arm,mass / 9:00,a,21 / 9:10,a,24 / 9:20,b,27 / 9:30,b,23", [[21, 24], [27, 23]]),
    "times as groups": (KW, "after,v / 1 h,21 / 1 h,24 / 1 h,22 / 2 h,27 / 2 h,23 / 2 h,29 / 4 h,35 / 4 h,31 / 4 h,38", THREE),
    "levels as groups": (KW, "stress,pulse / low,21 / low,24 / low,22 / medium,27 / medium,23 / medium,29 / high,35 / high,31 / high,38", THREE),
    "ages as headings": (KW, "<18,18-65,>65 / 21,27,35 / 24,23,31 / 22,29,38", THREE),
    "answers as headings": (MW, "no,yes / 21,27 / 24,23 / 22,29", THREE[:2]),
    "a remark beside pairs": (SR, "before,after,mood / 12,15,good / 15,14,poor / 9,16,fair / 20,26,good / 14,19,good / 11,13,fair", [BEFORE, AFTER]),
    "percentages up to 99": (MW, "a,b / 91,88 / 99,72 / 95,80", [[91, 99, 95], [88, 72, 80]]),
}  # fmt: skip


@pytest.mark.parametrize(("command", "text", "samples"), SHAPED.values(), ids=SHAPED)
def test_no_file_is_misread(command, text, samples):
    results, _ = outcomes(command, lines(text))
    assert meant(command, samples) in list(map(summary, results))


@pytest.mark.parametrize(("command", "text", "samples"), LOOK_ALIKES.values(), ids=LOOK_ALIKES)
def test_no_look_alike_is_refused(command, text, samples):
    [result], has_stopped = outcomes(command, lines(text))
    assert (summary(result), has_stopped) == (meant(command, samples), False)


@pytest.mark.parametrize(
    ("command", "text", "doubt"),
    [
        (MW, (CASES / "missing-code.csv").read_text(), "-999 in 'shade' lies far"),
        (MW, "a,b / 1,2 / 3,99 / 2,4", "pass --missing 99"),
        ("friedman", "id,age,t1,t2 / 1,34,5,6 / 2,51,4,7 / 3,28,6,5", "'age' seems to be another quantity"),
        (
            "jonckheere",
            "g,v / pine,1 / pine,2 / oak,3 / oak,5 / elm,4",
            "order of the file, 'pine', 'oak', 'elm'",
        ),
        ("jonckheere", "g,v / high,1 / high,2 / low,3 / low,5", "order of the file, 'high', 'low'"),
        (KW, "g,v / ctrl,1 / ctrl,2 / ctrl.,3 / drug,5 / drug,4", "'ctrl' and 'ctrl.' were kept apart"),
        (
            KW,
            "a,b,c / 1,4,lost / 2,5,dry / 3,7,0.5",
            "'c' was passed over: it has numbers, but more text such as 'lost'",
        ),
        (MW, "children,town,farm / 0,9,2 / 1,5,6 / 2,1,8", "pass --layout counts"),
        (SR, "Answer,old,new / Poor,4,1 / Fair,2,2 / Good,1,5", "levels down the side"),
        (f"{MW} --layout long --value v", "g,v,n / a,1,3 / a,2,4 / b,1,2 / b,2,9", "--frequency n"),
        ("tukey-hsd", "a,b / 1,2 / 3,-999 / 2,4", "--missing -999"),
    ],
)
def test_a_weak_doubt_stands_beside_the_answer(command, text, doubt):
    [result], _ = outcomes(command, lines(text))
    assert doubt in " ".join(result["warnings"])
    assert doubt in run(*command.split(), input=lines(text)).stdout


@pytest.mark.parametrize(
    ("cell", "advice"),
    [("ND", "write the limit"), ("12+", "logrank"), ("5 mg", "unit"), ("1:30", "durations"), ("#DIV/0!", "formula"), ("<9", "write all of those as <9"), ("1/2/2024", "dates")],
)  # fmt: skip
def test_advice_fits_the_cause(cell, advice):
    message = run(MW, input=f"a,b\n{cell},1\n2,3\n4,5\n").stderr
    assert "line 2, column 1" in message
    assert advice in message
    assert not any(flag in message for flag in ("--skip", "--delimiter"))


def test_answers_of_unknown_order_ask_for_it():
    text = lines("arm,feel / a,meh / a,awful / a,meh / b,super / b,meh / b,super")
    for flags in ([], ["--value", "feel"]):
        message = run(MW, *flags, input=text).stderr
        assert "--levels" in message
        assert "--delimiter" not in message
    [result], _ = outcomes(f"{MW} --levels awful,meh,super", text)
    assert summary(result) == meant(MW, [[2, 1, 2], [3, 2, 3]])
    assert "awful (1) < meh (2) < super (3)" in " ".join(result["notes"])
    assert (
        "line 3, column 2 (feel): 'awful' is not among" in run(MW, "--levels", "meh,super", input=text).stderr
    )


def test_a_slip_among_answers_is_placed():
    message = run(
        MW, "--columns", "a,b", input=lines("a,b / Agree,Neutral / Disagree,Agre / Agree,Agree")
    ).stderr
    assert "line 3, column 2 (b): 'Agre'" in message


def test_rows_that_only_look_like_summaries_can_be_kept():
    [result], _ = outcomes(f"{MW} --all-rows", lines(f"shade,sun / {PLANTS} / 4.9,6.48"))
    assert summary(result)[2] == [6, 6]


def test_a_column_that_holds_data_is_named_with_the_reason():
    [result], _ = outcomes(MW, lines("dose,x1,x2,total / 5,1,2,3 / 5,3,4,7 / 5,2,6,8"))
    notes = " ".join(result["data"]["notes"])
    assert "'dose' was passed over: it has one value throughout" in notes
    assert "'total' was passed over: its name is that of a summary" in notes
