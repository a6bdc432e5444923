"""Rows of statistics leave, and specimens with names like theirs stay. All values are invented."""

import numpy as np
import pytest
from tables_as_saved import read

from phical.ingest import Field

FIELDS = (Field("b"),)
ROWS = "lab,name,b\nEast,K1,111\nEast,K2,120\nWest,K3,100\n"
LABELS = (
    "Mean|AVE.|Avg:|St. Dev.|St.Dev|Std. deviation|STDEV.S|S.D.|Stdv|std|St. Dev./Mean|SD/mean|C.O.V.|CoV (%)|COV%|C.V."
    "|Coef. of variation|Coeff. Var.|Median|Maximum|Min. value|No. of tests|Mean of 3|Mean n=3|Mean ± SD|Ｍｅａｎ|Sample mean"
    "|平均値|平 均|標準偏差σ|変動係数(%)|最大値|中央値|データ数|試験体数|【平均】"
)


@pytest.mark.parametrize("label", LABELS.split("|"))
def test_a_plain_label_leaves_from_any_column_and_row(file, label):
    content = f"{ROWS}West,{label},7\nWest,K4,90\n,{label},8\n{label},,9\n"
    assert list(read(file, content, FIELDS).frame.b) == [111, 120, 100, 90]


@pytest.mark.parametrize(
    "rows",
    [
        "West,SD,10.0",
        "West,Max.,120",
        "West,N,3",
        "West,CV (%),9.1",
        "West,最小,100",
        ",Count,7",
        "West,Min,1\nWest,Max,2",
        "West,Mean,110\nWest,σ,9\nWest,n,4",
    ],
)
def test_a_doubtful_label_leaves_if_borne_out(file, rows):
    assert list(read(file, ROWS + rows, FIELDS).frame.b) == [111, 120, 100]


@pytest.mark.parametrize(
    "name", ["SD345", "MAX-1", "N", "S", "MAX", "Meander", "Cover", "STD-2", "AVE1", "Min A"]
)
def test_a_specimen_named_like_a_statistic_stays(file, name):
    assert len(read(file, f"{ROWS}West,{name},105\n", FIELDS).frame) == 4
    assert len(read(file, f"{ROWS}West,{name},105\nWest,K5,99\n,Mean,107\n", FIELDS).frame) == 5


def test_the_last_specimen_may_be_called_n(file):
    assert len(read(file, f"{ROWS}West,N,105\n,Mean,109\n", FIELDS).frame) == 4


@pytest.mark.parametrize(
    "content",
    [
        "grade,b\nSD,1\nSR,2\nSD,3\nSD,4\nMean,2.5\n",
        "case,b\nmin,1\nmax,2\nmin,3\nmax,4\n",
        "name,basis,b\nK1,mean,1\nK2,nominal,2\nK3,nominal,3\nK4,mean,4\n",
        "name,basis,b\nK1,mean,1\nK2,mean,2\nK3,mean,3\nK4,mean,4\n",
        "name,basis,b\nK1,mean,1\nK2,mean,2\nK3,mean,3\nK4,nominal,4\n",
        "name,basis,b,k\nK1,mean,1,\nK2,nominal,2,5\nK3,nominal,3,6\nK4,mean,4,\n",
        "name,b,remark\nK1,1,\nK2,2,average\nK3,3,\nK4,4,max\n",
    ],
)
def test_a_category_named_like_a_statistic_stays(file, content):
    assert list(read(file, content, FIELDS).frame.b) == [1, 2, 3, 4]


def test_an_unknown_label_among_the_statistics_is_named(file):
    data = read(file, f"{ROWS}West,Mean,110\nWest,Design,80\n", FIELDS)
    assert '"Design" is read as a specimen' in " ".join(data.warnings)


def test_a_label_right_of_the_numbers_counts(file):
    content = "no,b,remark\n1,5,\n2,7,\n,6,mean\n,1.4,sd\n"
    assert list(read(file, content, FIELDS).frame.b) == [5, 7]


def test_a_specimen_near_the_mean_draws_no_warning(file):
    rows = "id,b,c\n" + "".join(f"K{i},{b},100\n" for i, b in enumerate([90, 130, 95, 125, 110]))
    assert np.mean([90, 130, 95, 125]) == 110
    assert read(file, rows, (Field("b"), Field("c"))).warnings == []
