"""The sidebar's Data & fit section."""

from functools import partial

import analyticlc as alc
from explorer import uploads, words
from explorer.controls import status, widgets
from explorer.controls.widgets import Control
from explorer.desk import VARY, Desk, describe
from explorer.scene import Match
from explorer.session import Session


def section(session: Session, desk: Desk) -> list[Control]:
    kinds = (
        f"Transit times, light curves, RV, astrometry or an archive table; up to {uploads.MAX_MEGABYTES} MB"
    )
    drop = {
        "kind": "files",
        "label": "Drop files here, or browse",
        "hint": "" if session.state.datasets else kinds,
    }
    simulate = widgets.button(
        "simulate",
        "Simulate data",
        desk.simulate,
        "Make noisy points from this system",
        disabled=not session.drawable,
    )
    return [
        *_datasets(session, desk),
        *_fit(session, desk),
        Control("drop", {**drop, "help": kinds}),
        *_read_again(session, desk),
        *widgets.row("practice", widgets.of(desk.noise, "kind", label=""), simulate),
        widgets.of(desk.noise, desk.noise.kind, id="noise"),
    ]


def _read_again(session: Session, desk: Desk) -> list[Control]:
    drop = desk.last_drop
    if not (drop and drop.again and (drop.reasons or set(drop.datasets) & set(session.state.datasets))):
        return []
    entry = {
        "kind": "entry",
        "label": "Read again with",
        "value": desk.keywords,
        "placeholder": 'planet="c", time_origin=…',
        "help": f"The readers' keywords: {', '.join(uploads.KEYWORDS)}",
    }
    reasons = [widgets.text("unread", " ".join(drop.reasons[:3]), "invalid")] if drop.reasons else []
    return [*reasons, Control("keywords", entry, partial(desk.read, drop.again))]


def _datasets(session: Session, desk: Desk) -> list[Control]:
    matches = session.scene.source.matches if session.drawable else []
    controls = []
    for place, dataset in enumerate(session.state.datasets):
        said, notes = describe(dataset), list(dataset.observations.notes)
        if matches:
            said = _compared(matches[place])
        shown = widgets.dialog(dataset.label, ("", [said]), ("What was inferred", notes))
        show = partial(session.effects.append, shown)
        controls += widgets.row(
            f"dataset-{place}",
            widgets.button(f"dataset-{place}", dataset.label, show, " ".join(notes), hint=said, style="item"),
            widgets.button(
                f"discard-{place}", "×", partial(desk.remove, dataset), "Remove these data", style="bare"
            ),
        )
    return controls


def _compared(match: Match) -> str:
    if not (comparison := match.comparison):
        return f"Not compared: {match.error}"
    said = describe(match.dataset)
    if isinstance(match.dataset.observations, alc.LightCurve):
        said += f", {comparison.points:,} used"
    return f"{said} · χ² {words.chi2(comparison.chi2)}"


def _fit(session: Session, desk: Desk) -> list[Control]:
    if not session.state.datasets:
        return []
    if desk.fitting.pending:
        stop = widgets.button("stop", "Stop", desk.fitting.cancel, "Stop the fit")
        return widgets.row("fitting", status.progress("fitting", "Fitting", desk.fitting), stop)
    choices = {f"vary {name}": name for name in VARY}
    vary = widgets.choice(
        "vary", "menu", choices, desk.vary, partial(setattr, desk, "vary"), help="What the fit varies"
    )
    start = widgets.button("fit", "Fit", desk.start_fit, "Fit the model to the data", style="main")
    controls = [vary, start]
    if fit := desk.fit:
        shown = widgets.dialog("The fit", copy=str(fit))
        controls.append(
            widgets.button("result", "Result", partial(session.effects.append, shown), "Values and errors")
        )
    timed = any(isinstance(dataset.observations, alc.TransitTimes) for dataset in session.state.datasets)
    return widgets.row("fit", *controls) + [widgets.of(session.state, "align")] * timed
