"""Plotting shorthand for the course, so that its cells can be about planets. It makes HoloViews objects."""

from collections.abc import Callable, Mapping
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from IPython import get_ipython
from numpy.typing import ArrayLike

Series = Mapping[str, tuple[ArrayLike, ArrayLike]]  # (x, y) by name

MINUTE, SECOND = 1 / 1440, 1 / 86400  # in days
TIME = "time (days)"
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]  # Okabe & Ito's

pn.config.inline = True  # styles and scripts come from this machine, so no network is needed
hv.extension("bokeh", inline=True, logo=False)
hv.renderer("bokeh").webgl = False
if shell := get_ipython():  # shown by HoloViews itself, a plot would still ask the network for its styles
    shell.display_formatter.mimebundle_formatter.for_type(
        hv.core.Dimensioned, lambda each, **_: pn.panel(each)._repr_mimebundle_()
    )


def plot(
    x_label: str,
    y_label: str,
    curves: Series | None = None,
    *,
    dots: Series | None = None,
    shade: tuple[float, float] | None = None,
    half: bool = False,
    **options: Any,
) -> hv.Overlay:
    """Curves and dots on one pair of axes. `shade` marks a range of x, and `half` suits a `grid`."""
    layers = [hv.VSpan(*shade).opts(color="grey", alpha=0.2)] if shade else []
    for kind, series, style in (
        (hv.Scatter, dots, {"size": 3, "alpha": 0.6}),
        (hv.Curve, curves, {"line_width": 1.5}),
    ):
        for n, (name, data) in enumerate((series or {}).items()):
            layer = kind(data, x_label, y_label, label=name)
            layers.append(layer.opts(color=COLOURS[n % len(COLOURS)], framewise=True, **style))
    names = len(curves or dots or {})
    frame = {"frame_width": 300 if half else 680, "frame_height": 220, "show_grid": True, "title": ""}
    labels = {"xlabel": x_label, "ylabel": y_label, "fontsize": {"title": 10}}
    legend = {"show_legend": names > 1, "legend_position": "top", "legend_cols": names}
    quiet = {
        "toolbar": None,
        "active_tools": [],
        "shared_axes": False,
        "legend_opts": {"border_line_alpha": 0, "spacing": 15, "margin": 2, "padding": 2},
    }
    return hv.Overlay(layers).opts(**frame | labels | legend | quiet | options)


def ttv_plot(transits: Mapping[str, Any], **options: Any) -> hv.Overlay:
    """The TTV of each entry, in minutes. An entry is what `model.transits` gives for one planet."""
    curves = {name: (each.time, each.ttv / MINUTE) for name, each in transits.items()}
    return plot(TIME, "TTV (minutes)", curves, **options)


def versus(x_label: str, y_label: str, x: ArrayLike, nbody: ArrayLike, model: ArrayLike) -> hv.Layout:
    """N-body and the model on the left, and their difference on the right."""
    error = np.subtract(model, nbody)
    small = {"half": True, "frame_height": 110, "yticks": 4, "xticks": 4}
    both = plot(x_label, y_label, {"N-body": (x, nbody), "model": (x, model)}, **small)
    title = f"model less N-body: {np.sqrt(np.mean(error**2)):.2g} rms"
    return both + plot(x_label, y_label, {"": (x, error)}, title=title, **small)


def grid(*plots: Any, columns: int = 2) -> hv.Layout:
    """Plots in rows, each with its own axes."""
    return hv.Layout(list(plots)).cols(columns).opts(toolbar=None, shared_axes=False)


def slider(label: str, low: float, high: float, value: float, step: float) -> pn.widgets.FloatSlider:
    """A slider for `live`."""
    return pn.widgets.FloatSlider(
        label=label, start=low, end=high, value=value, step=step, format="0[.]000", width=340
    )


def live(draw: Callable[..., Any], *, words: Callable[..., str] | None = None, **sliders: Any) -> pn.Column:
    """The plot `draw(**values)`, made anew as the sliders move, with the text `words(**values)` below it."""
    caption = [pn.pane.Markdown(pn.bind(words, **sliders), width=720)] if words else []
    return pn.Column(pn.Row(*sliders.values()), hv.DynamicMap(pn.bind(draw, **sliders)), *caption)
