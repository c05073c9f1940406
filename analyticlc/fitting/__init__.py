"""Models against observations: residuals, the posterior, its maximum, and simulated data.

`terms` turns each kind of observation into residuals, and `parameters` turns a vector into a system.
`problem` joins the two. `search` and `solver` find its maximum, in the order that `fit` sets, and
`summary` gives the uncertainties.
"""
