"""The app's addresses."""

from pathlib import Path

from fastapi import Response
from fastapi.responses import RedirectResponse
from nicegui import app, ui

from ..base.errors import ScenarioError
from ..output.explorer import page as explorer
from .draft import Draft
from .editor import EditorPage
from .opening import START_PAGE
from .questions import QuestionsPage
from .saving import address_of
from .start import start_page
from .store import Store, Work
from .workers import Workers

ICON = "\N{FIRE}"


def register_routes(first_draft: Draft | None, store: Store, workers: Workers) -> None:
    """A page's address names its saved work, so that a reload or a restart of the server finds it again.

    `first_draft` is the case from the command line, if there was one, on which the app then opens.
    """
    style = explorer.style() + _source("page.css")
    script = explorer.script() + _source("page.js")
    ui.add_head_html(f"<style>{style}</style><script>{script}</script>", shared=True)
    app.config.quasar_config["loadingBar"]["aria-label"] = "Sending"  # the bar that shows during an upload

    @ui.page("/")
    def index(work: str = "") -> Response | None:
        if not work and first_draft:
            return RedirectResponse(address_of(store.start(Work((first_draft,)))))
        if not work:
            start_page(store)
            return None
        try:
            saved = store.load(work)
        except ScenarioError as error:
            start_page(store, str(error))
            return None
        page = EditorPage if saved.step is None else QuestionsPage
        page(saved, store, workers)
        return None

    @ui.page(START_PAGE)
    def start() -> None:
        start_page(store)

    @app.get("/drawing/{work}")
    def drawing(work: str) -> Response:
        """As plain bytes, since a browser would run the scripts of an SVG that it opened as a page."""
        try:
            picture = store.load(work).drawing
        except ScenarioError:
            picture = None
        if picture is None:
            return Response(status_code=404)
        return Response(
            picture.data, media_type="application/octet-stream", headers={"Cache-Control": "no-store"}
        )


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
