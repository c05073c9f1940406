"""The nine plots, in the order of the page. Each says what to draw as a `Figure`, and knows no Bokeh."""

from explorer.plots import flux, impact, orbits, three_planet, timing, wobble

PLOTS = {
    plot.name: plot
    for plot in (
        *(timing.TTV, timing.TDV, impact.IMPACT),
        *(flux.FLUX, wobble.RADIAL_VELOCITY, wobble.ASTROMETRY),
        *(three_planet.TERM, three_planet.WINDOW, orbits.ORBITS),
    )
}
