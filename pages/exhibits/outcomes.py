"""A file being made, or a review being imported: its progress, and then its result."""

from dataclasses import asdict

import pandas as pd
from dash import html

from pages.components import jobs, layout, uploading
from pages.components.grids import grid
from pages.components.layout import Node
from pages.view import DRAFT, View
from reports.exhibits import Column
from server.access import Role, may
from server.routes.job_routes import withheld
from services.review.exhibits import FORMS
from services.review.importing import Reproduction

IMPORT = "import review"
_TITLES = {IMPORT: "Importing the review", "worksheets": "The archive of worksheets"}
_MOST_SHOWN = 2_000


def draw(view: View) -> Node:
    outcome = view.outcome
    if outcome.get("kind") == IMPORT and not outcome.get("ok"):
        return uploading.receipt(view, IMPORT)
    if not (asked := outcome.get("job") or view.query.get("job")):
        return None
    job = view.workspace.jobs.get(str(asked))
    shown = job is not None and may(Role(job.role)) and not withheld(view.workspace, job)
    if job is None or job.name not in ("exhibit", "worksheets", IMPORT) or not shown:
        return layout.notice("note", "That file is no longer kept. Make it again below.")
    title = _TITLES.get(job.name) or FORMS[job.arguments["form"]]
    if not job.done:
        return jobs.progress(view, job, title)
    if job.name == IMPORT:
        return _reproduced(view, Reproduction.from_json(view.workspace.jobs.result(job)))
    link = html.A("Download it", href=view.url(f"jobs/{job.id}/file"), className="button")
    ready = html.P([html.Strong(f"{title} is ready: "), job.filename])
    prompt = layout.box("prompt", ready, link)
    if job.warnings:
        return layout.notice("warning", prompt, layout.bullets(job.warnings))
    return layout.notice("success", prompt)


def _reproduced(view: View, found: Reproduction) -> Node:
    there = view.link("review", book=found.book, review=DRAFT, segment=None)
    said = html.P([html.Strong(found.verdict), " It is now the draft of a new book."])
    prompt = layout.box("prompt", said, layout.link_button("Open it", there))
    if not found.differences:
        return layout.notice("success", prompt)
    rows = pd.DataFrame(asdict(each) for each in found.differences[:_MOST_SHOWN])
    columns = [
        Column("segment", "Segment", width=160),
        Column("figure", "Figure", width=200),
        Column("there", "In the archive", "number", 150),
        Column("here", "Here", "number", 150),
    ]
    about = "A blank is a figure that one side does not have."
    if len(found.differences) > _MOST_SHOWN:
        about += f" These are the first {_MOST_SHOWN:,}."
    table = grid("differences", rows.replace({"segment": {"": "Whole book"}}), columns)
    parts = [layout.notice("warning", prompt), layout.card("What differs", about, table)]
    return html.Div(parts, className="stack")
