"""Pictures of an error study."""

from typing import Any

from nonpar_cas.accuracy.study import ErrorStudy
from nonpar_cas.accuracy.subjects import size_text
from nonpar_cas.render.figures import axes_or_new, literal

_MOST_TICKS, _MOST_MARKERS = 10, 80


def plot(study: ErrorStudy, size: Any, ax: Any) -> Any:
    """Draw on the axes, or on new ones, and return them."""
    if size is None and len(study.curves) > len(study.approximations):
        ax = axes_or_new(ax)
        _draw_worst(study, ax)
    else:
        curves = [c if size is None else study.curve(c.approximation, size) for c in study.curves]
        ax = axes_or_new(ax)
        for curve in curves[: len(study.approximations)]:
            xs, errors = [float(p.x) for p in curve.points], [p.error for p in curve.points]
            ax.plot(xs, errors, label=literal(curve.approximation), **_style(len(xs)))
        ax.axhline(0, color="0.6", linewidth=0.6, zorder=0)
        title = f"{study.statistic} at {size_text(curves[0].size)}"
        ax.set(title=literal(title), xlabel="x", ylabel=f"approximate − exact {study.event}")
    ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _draw_worst(study: ErrorStudy, ax: Any) -> None:
    """Sizes may be tuples, so they stand evenly spaced, in their order."""
    for name in study.approximations:
        curves = study.curves_of(name)
        errors = [
            abs(curve.worst.error) if curve.worst and curve.worst.error else float("nan") for curve in curves
        ]
        ax.plot(errors, label=literal(name), **_style(len(errors)))
    ticks = range(0, len(curves), -(-len(curves) // _MOST_TICKS))
    ax.set_xticks(ticks, [size_text(curves[k].size) for k in ticks], fontsize="small")
    ax.set(
        title=literal(study.statistic), xlabel="size", ylabel=f"worst error in {study.event}", yscale="log"
    )
    ax.grid(axis="y", color="0.9")


def _style(count: int) -> dict[str, Any]:
    return {"linewidth": 1.1, "marker": "." if count <= _MOST_MARKERS else None, "markersize": 4}
