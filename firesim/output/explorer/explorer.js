// A plan with its controls, and the answer beside it. map.html and the app both show this.

const WIND_STEP = 5; // degrees, to which a click on the dial is rounded
const EMPTY_PLAN_HALF_WIDTH = 50; // m

// What the app shows until there is a result, so that the user can already draw.
function emptyScene(length) {
  const box = [-1, -1, 1, 1].map((side) => side * EMPTY_PLAN_HALF_WIDTH);
  const zoneSet = { name: "Zones", note: "", wind: null, zones: [], boxes: { all: box } };
  return { centre: "the origin", length, sets: [zoneSet], things: [], fields: [], blocks: [] };
}

class Explorer {
  fields = [];
  opening = null; // counts the scenarios that have been opened, each of which is fitted into view
  chosenName = null; // of the set of zones or the field that the user chose

  // `onEdit` is told what the user moves, draws and picks. With none, as in map.html, nothing can be changed.
  constructor(holder, { view = new View(), onEdit = null, tileServer = null } = {}) {
    Object.assign(this, { view, tileServer, isEditable: Boolean(onEdit), onEdit: onEdit ?? (() => {}) });
    const plan = (this.plan = new Plan(view, () => this.annotate()));
    this.readout = new Readout(plan);
    this.timeline = new Timeline((frame) => this.showFrame(frame));
    this.drawingTools = new DrawingTools(plan, (tool, points) => this.onEdit("draw", { tool, points }));
    this.layersMenu = new LayersMenu(plan, { tileServer, onEdit: this.onEdit, onLayerChange: () => this.fillLegend() });
    const onPlanEdit = (kind, detail) => (kind === "drawing-moved" ? this.drawingMoved() : this.onEdit(kind, detail));
    this.controls = new PlanControls(plan, this.drawingTools, onPlanEdit, () => this.updateReadout());
    holder.classList.add("fs-holder");
    holder.append(this.layOut());

    this.documentListeners = new AbortController();
    const { signal } = this.documentListeners;
    document.addEventListener("pointerdown", (event) => this.layersMenu.closeUnlessClicked(event), { signal });
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.escape(), { signal });
  }

  layOut() {
    const { plan, view } = this;
    const fitButton = (label, title, which) =>
      button(label, title, () => {
        view.following = which;
        view.fit(true);
      });
    const zoomButton = (label, title, factor) =>
      html("button", { type: "button", title, "aria-label": title, onclick: () => plan.zoom(factor) }, label);
    this.chooser = html("select", { "aria-label": "Show", onchange: () => this.choose(this.chooser.value, true) });
    this.windDial = html("div", { class: "fs-wind fs-result" });
    this.ruler = html("div", { class: "fs-ruler" });
    this.credit = html("div", { class: "fs-credit" });
    this.legend = html("div", { class: "fs-legend fs-result", tabindex: 0, role: "group", "aria-label": "Legend" });
    this.answer = html("div", { class: "fs-answer fs-result", tabindex: 0, role: "group", "aria-label": "Answer" });
    const zoomButtons = html(
      "div",
      { class: "fs-zoom" },
      zoomButton("+", "Zoom in", 0.6),
      zoomButton("\u2212", "Zoom out", 1 / 0.6),
      fitButton("Near", "Fit the fire and its heat", "near"),
      fitButton("All", "Fit every zone", "all"),
    );
    const keyHelp = this.isEditable ? `${KEY_HELP} Enter is a click.` : KEY_HELP;
    plan.picture.setAttribute("aria-description", keyHelp);
    plan.element.append(html("div", { class: "fs-key-help" }, keyHelp), this.windDial, zoomButtons, this.ruler);
    plan.element.append(this.credit, this.drawingTools.prompt, this.readout.element);
    const bar = html("div", { class: "fs-bar" }, this.chooser, this.layersMenu.element);
    const bars = html("div", { class: "fs-bars" }, bar, this.drawingTools.toolbar);
    const map = html("div", { class: "fs-map" }, bars, plan.element, this.timeline.element, this.legend);
    return html("div", { class: "fs-explorer" }, map, this.answer);
  }

  close() {
    this.timeline.pause();
    this.documentListeners.abort();
    this.plan.close();
  }

  // `result` is the scene that scene.py makes, or null. The app's pane.py gives the options.
  async show(result, { origin = [0, 0], movable = [], tools = [], sketches = [], opening = 0, length } = {}) {
    const scene = (this.latestScene = result ?? emptyScene(length));
    const fields = await Promise.all(scene.fields.map(Field.unpack));
    if (scene !== this.latestScene) return;
    const isNewScenario = opening !== this.opening;
    Object.assign(this, { scene, fields, opening: result && opening });
    replaceContent(this.answer, scene.blocks.map(blockElements));
    replaceContent(this.chooser, [...scene.sets, ...fields].map(({ name }) => html("option", { value: name }, name)));
    this.timeline.setUp(this.fieldInTime, isNewScenario);
    this.plan.frame = this.timeline.frame;
    this.plan.show(scene, { origin, movableTables: movable, sketches });
    this.controls.forgetThings();
    this.drawingTools.offer(tools);
    if (isNewScenario) {
      this.chosenName = scene.firstShown ?? null;
      this.view.following = "near";
    }
    this.choose(this.chosenName, isNewScenario);
    this.plan.draw();
  }

  async restoreDrawing(file, placement) {
    this.view.drawing = await SiteDrawing.fromFile(file, placement);
    this.view.redraw();
    this.layersMenu.fill();
  }

  drawingMoved() {
    this.layersMenu.reportDrawing();
    this.layersMenu.fill();
  }

  escape() {
    const { element: menu, summary } = this.layersMenu;
    if (this.drawingTools.tool) {
      this.drawingTools.choose(null);
    } else if (menu.open) {
      if (menu.contains(document.activeElement)) summary.focus();
      menu.open = false;
    } else {
      this.controls.cancel();
    }
  }

  get fieldInTime() {
    return this.fields.find((field) => field.times);
  }

  // Show a set of zones, or a field. A field has over it the edges of its own set, or else of the last set.
  choose(name, fitsView) {
    const { plan, view } = this;
    const zoneSetNamed = (wanted) => this.scene.sets.find((zoneSet) => zoneSet.name === wanted);
    const field = (plan.field = this.fields.find((field) => field.name === name));
    plan.zoneSet = zoneSetNamed(field ? field.over || plan.zoneSet?.name : name) ?? this.scene.sets[0];
    this.chosenName = name;
    this.chooser.value = (field ?? plan.zoneSet).name;
    if (!field?.times) this.timeline.pause();
    if (fitsView && (view.following || field?.times)) view.following = field ? "field" : "near";
    view.fit(fitsView);
    this.drawWindDial();
    this.fillLegend();
    if (!this.layersMenu.panel.contains(document.activeElement)) this.layersMenu.fill();
  }

  showFrame(frame) {
    this.plan.frame = frame;
    if (!this.plan.field?.times) this.choose(this.fieldInTime.name, true);
    this.drawWindDial();
    this.plan.draw();
  }

  // Whatever depends on the view or the time.
  annotate() {
    const { gridSquare, streetMapFailed, field } = this.plan;
    this.ruler.style.width = `${gridSquare.pixels}px`;
    this.ruler.textContent = distanceText(gridSquare.metres, this.scene.length);
    this.timeline.showTime(field);
    this.credit.textContent = "";
    if (this.view.streetMap && this.scene.site) {
      this.credit.textContent = streetMapFailed ? "The street map could not be fetched." : this.tileServer.credit;
    }
    this.updateReadout();
  }

  updateReadout() {
    if (this.plan.zoneSet) this.readout.show(this.drawingTools.tool ? null : this.controls.placeToRead, this.fields);
  }

  fillLegend() {
    const { field, zoneSet } = this.plan;
    const entry = (mark, words) => html("span", {}, mark, words);
    const zoneEntry = (zone) =>
      entry(swatch(field ? null : zone.fill, zone.edge, zone.dashes), zone.label.replace(/ (?=\S+$)/, "\u00a0"));
    const zones = zoneSet.zones.filter((zone) => this.plan.isShown(zone)).toReversed();
    replaceContent(this.legend, field && this.fieldLegend(field), html("div", { class: "fs-keys" }, zones.map(zoneEntry)), note(zoneSet.note));
  }

  fieldLegend({ levels, colours, unit, about }) {
    const bands = levels.map((level, i) => html("span", {}, swatch(colours[i], "#8888"), `\u2265 ${significantFigures(level)} ${unit}`));
    const sentences = [bands.length ? "" : "Next to none on its grid.", about, "The dotted box is the grid's edge: nothing is shaded beyond it."];
    return [html("div", { class: "fs-bands" }, bands), note(sentences.join(" "))];
  }

  // While the smoke is played, the dial has the wind of that moment. A thin arrow is the wind aloft.
  drawWindDial() {
    const { field, frame, zoneSet } = this.plan;
    const wind = field?.frames?.[frame].wind ?? zoneSet.wind;
    if (!wind) return this.windDial.replaceChildren();
    const turnWind = (event) => {
      const { left, top, width, height } = event.currentTarget.getBoundingClientRect();
      const towards = Math.atan2(event.clientX - left - width / 2, top + height / 2 - event.clientY) / RADIANS_PER_DEGREE;
      this.onEdit("wind", (Math.round(towards / WIND_STEP) * WIND_STEP + 540) % 360);
    };
    const isTurnable = this.isEditable && wind.from != null && !wind.fixed;
    const dial = svg(
      "svg",
      { viewBox: "-30 -30 60 60", "aria-hidden": "true", ...(isTurnable && { class: "fs-turnable", onclick: turnWind }) },
      isTurnable && svg("title", {}, "Click where the wind should blow to"),
      svg("circle", { r: 28 }),
      svg("text", { y: -18 }, "N"),
      wind.aloft && svg("path", { class: "fs-aloft", d: "M0 -25V25m-4 -7l4 7l4 -7", transform: `rotate(${wind.aloft.from})` }),
      wind.from != null && svg("path", { class: "fs-arrow", d: "M0 17L7 4H2V-15H-2V4H-7Z", transform: `rotate(${wind.from})` }),
    );
    replaceContent(this.windDial, dial, html("span", {}, wind.label, wind.aloft && html("em", {}, wind.aloft.label)));
  }
}
