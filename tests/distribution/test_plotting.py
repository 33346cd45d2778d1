"""The bars, the rejection region and the curve that a plot draws."""

import io
import math
import sys

import pytest

import nonpar_cas as npc

Figure = pytest.importorskip("matplotlib.figure").Figure


def drawn(null, **keywords):
    ax = null.plot(ax=Figure().subplots(), **keywords)
    return ax, [{round(bar.get_center()[0], 9): bar.get_height() for bar in bars} for bars in ax.containers]


def test_each_tail_gets_half_of_the_level():
    ax, (body, lower, upper) = drawn(npc.sign(6), alpha=0.22)
    assert body == {k: math.comb(6, k) / 64 for k in range(7)}
    assert (lower, upper) == ({0: 1 / 64, 1: 6 / 64}, {5: 6 / 64, 6: 1 / 64})
    assert max(ax.lines[0].get_ydata()) == pytest.approx(1 / math.sqrt(2 * math.pi * 1.5))


def test_a_tail_in_which_nothing_qualifies_says_so():
    ax, bars = drawn(npc.sign(3), alpha=0.05, tail="upper")
    assert len(bars) == 1
    assert "no upper value qualifies" in ax.get_legend_handles_labels()[1]


def test_many_values_are_merged_without_loss():
    _, (body, lower) = drawn(npc.mann_whitney(60, 60), alpha=0.05, tail="lower")
    assert len(body) <= 401
    assert sum(body.values()) == pytest.approx(1, abs=3e-6)
    assert 0.049 < sum(lower.values()) <= 0.05


@pytest.mark.parametrize(
    "null", [npc.mann_whitney(0, 3), npc.signed_scores([1, 10**30]), npc.sign(100, "1e-9")]
)
def test_odd_distributions_are_drawn(null):
    ax, (body, *_) = drawn(null._named("$\\nonsense$"), alpha=0.05)
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert sum(body.values()) == pytest.approx(1, abs=3e-6)


@pytest.mark.parametrize("keywords", [{"alpha": 2}, {"tail": "left"}])
def test_bad_input(keywords):
    with pytest.raises(npc.InputError, match=next(iter(keywords))):
        npc.sign(5).plot(**keywords)


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(npc.MissingExtraError, match=r"\[plot\]"):
        npc.sign(5).plot()
