"""The sidebar's Model and Star sections, and the options on each plot."""

import math
from dataclasses import replace
from functools import partial

import param

from explorer.controls import widgets
from explorer.controls.planet import add_planet
from explorer.controls.widgets import Control, Scale
from explorer.plots import PLOTS, three_planet
from explorer.session import Session
from explorer.state import Quantity, State

COUPLINGS = {
    "none": "Fixed Keplerian orbits.",
    "secular": "The orbits precess slowly, and nothing more.",
    "pairwise": "Adds each pair's tugs, to first order in the masses.",
    "paper": "Pairwise, plus the paper's three-planet formula.",
    "full": "Pairs and triples, to second order in the masses.",
}


class StarFields(param.Parameterized):
    """The star's sliders, in order."""

    mass = Quantity(unit="M☉", log=True, softbounds=(0.1, 3), label="Mass", doc="In solar masses.")
    radius = Quantity(unit="R☉", log=True, softbounds=(0.1, 5), label="Radius", doc="In solar radii.")
    u1 = Quantity(softbounds=(0, 1), label="Limb darkening u1", doc="The quadratic law's linear coefficient.")
    u2 = Quantity(softbounds=(-0.2, 0.6), label="Limb darkening u2", doc="Its quadratic coefficient.")
    distance = Quantity(
        unit="pc", log=True, softbounds=(1, 3000), label="Distance", doc="It scales the astrometry."
    )
    j2 = Quantity(
        log=True, softbounds=(1e-8, 1e-2), label="Oblateness J2", doc="It makes close orbits precess."
    )


def tabs(session: Session, section: str) -> Control:
    options = {"Model": "model", "Star": "star", "Data & fit": "data"}
    return widgets.choice("section", "tabs", options, section, partial(session.memory.__setitem__, "section"))


def model(session: Session) -> list[Control]:
    state = session.state
    first = state.notes.span[0] if state.notes else math.floor(state.home.planets[0].t0)
    time = widgets.of(state, "time", scale=Scale(state.start, state.stop))
    return [
        widgets.of(state, "coupling", "segments"),
        widgets.text("coupling-meaning", COUPLINGS[state.coupling], "quiet"),
        widgets.of(state, "order", "segments", label="Order in eccentricity and inclination"),
        _then(widgets.of(state, "duration"), state, span_zoom=None),
        _then(widgets.of(state, "start", scale=Scale(first - 2000, first + 6000)), state, span_zoom=None),
        _then(time, state, transit=None, wobble_zoom=None),
    ]


def _then(control: Control, state: State, **cleared: None) -> Control:
    """A control that also clears the choices which it overrules."""

    def act(value: float) -> None:
        assert control.act
        control.act(value)
        state.param.update(cleared)

    return replace(control, act=act)


def star(session: Session) -> list[Control]:
    state = session.state
    u1, u2 = state.system.star.limb_darkening
    values = {**vars(state.system.star), "u1": u1, "u2": u2}

    def change(name: str, value: float) -> None:
        new = {**values, name: value}
        new["limb_darkening"] = (new.pop("u1"), new.pop("u2"))
        state.system = replace(state.system, star=replace(state.system.star, **new))

    controls = []
    for name in list(StarFields.param)[1:]:
        about = StarFields.param[name]
        scale = Scale(*about.softbounds, about.log).holding(values[name])
        controls.append(widgets.slider(f"star_{name}", about, values[name], scale, partial(change, name)))
    return controls


def plot_options(session: Session) -> dict[str, list[Control]]:
    state, regions = session.state, {}
    for name, plot in PLOTS.items():
        controls = [widgets.of(state, option, label="") for option in plot.options]
        if plot.zoom and getattr(state, plot.zoom):
            unzoom = partial(setattr, state, plot.zoom, None)
            controls.insert(0, widgets.button(f"unzoom-{name}", "Unzoom", unzoom, "Or double-click the plot"))
        regions[f"options-{name}"], regions[f"offer-{name}"] = controls, []
    names = state.names
    if len(names) > 3:
        triples = {", ".join(names[first : first + 3]): first for first in range(len(names) - 2)}
        pick = partial(setattr, state, "triple")
        control = widgets.choice("triple", "menu", triples, state.triple, pick, help="Which three planets")
        regions[f"options-{three_planet.TERM.name}"].append(control)
    elif len(names) < 3:
        for plot in (three_planet.TERM, three_planet.WINDOW):
            offer = widgets.button(
                f"add-{plot.name}", "Add a planet", partial(add_planet, state), "Add a planet"
            )
            regions[f"options-{plot.name}"], regions[f"offer-{plot.name}"] = [], [offer]
    return regions
