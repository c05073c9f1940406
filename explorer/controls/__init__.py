"""Every control on the page, region by region, as it should be for the present state."""

from explorer.controls import data, header, planet, sections, status
from explorer.controls.widgets import Control
from explorer.desk import Desk
from explorer.session import Session


def regions(session: Session, desk: Desk) -> dict[str, list[Control]]:
    section = session.memory.get("section", "model")
    bodies = {"model": sections.model, "star": sections.star, "data": lambda _: data.section(session, desk)}
    return {
        "system": header.system(session, desk),
        "actions": header.actions(session),
        "about": header.about(session),
        "planets": planet.tabs(session),
        "planet": planet.sliders(session, desk),
        "sections": [sections.tabs(session, section)],
        "section": bodies[section](session),
        "status": status.line(session, desk),
        "notice": status.notices(session),
        **sections.plot_options(session),
    }
