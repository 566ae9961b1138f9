// The chart that also sets the time. From the top: both servers' revenue, the releases,
// a lane for each server, the time axis, and a row for each request.

/** The vertical positions of the chart's parts. */
const TIMELINE_Y = {
  limitNames: 8,
  top: 18,
  revenueTop: 22,
  revenueBottom: 76,
  releases: 85,
  targets: 102,
  algorithm: 115,
  overrulings: 127,
  optimum: 138,
  bottom: 148,
  axis: 160,
  rows: 172,
};
const ROW_HEIGHT = 19;
const ROW_BAR_HEIGHT = 6;
const MAX_ROW_NAME_WIDTH = { wide: 190, narrow: 88 };
const NARROW_TIMELINE_WIDTH = 600;
const MIN_BAR_WIDTH = 2.5;
/** Marks that would be closer than this, on average, are left out. */
const MIN_MARK_SPACING = 5;

class Timeline {
  /** `onSeek(time)` is called when the reader drags the cursor. */
  constructor(game, onSeek) {
    this.game = game;
    this.picture = svg("svg", { "aria-hidden": "true" });
    this.future = html("div", { class: "future" });
    this.slider = html("input", {
      type: "range",
      min: game.chartStart,
      max: game.limit,
      step: 1,
      "aria-label": "Time",
      input: () => onSeek(Number(this.slider.value)),
    });
    this.track = html("div", { class: "track" }, this.future, this.slider);
    this.element = html("div", { class: "timeline" }, this.picture, this.track);
  }

  show(time) {
    this.slider.value = time;
    this.slider.setAttribute("aria-valuetext", this.game.formatTime(Math.floor(time)));
    this.future.style.left = `${100 * this.share(time)}%`;
  }

  draw(optimum) {
    const { game } = this;
    const width = this.element.clientWidth;
    this.textWidth = textMeasurer(this.element);
    const routes = [game.algorithm, optimum];
    const { rows } = optimum;

    const rowNames = this.rowNames(rows, width);
    const totals = routes.map((route) => game.formatRevenue(route.finalTotal));
    const widest = (texts) => Math.max(...texts.map(this.textWidth));
    this.left = widest([optimum.name, "releases", ...rowNames]) + 12;
    this.right = width - widest([...totals, ...rows.map((row) => row.pay)]) - 10;
    this.span = this.right - this.left;
    this.track.style.left = `${this.left}px`;
    this.track.style.width = `${this.span}px`;

    const rowsHeight = rows.length * ROW_HEIGHT;
    const height = TIMELINE_Y.rows + rowsHeight;
    this.picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.picture.replaceChildren(
      ...this.background(TIMELINE_Y.top, TIMELINE_Y.bottom - TIMELINE_Y.top),
      ...this.background(TIMELINE_Y.rows, rowsHeight),
      ...this.axisLabels(),
      ...this.revenues(routes),
      ...this.releases(),
      this.lane("optimum", optimum),
      ...this.decisions(),
      this.lane("algorithm", game.algorithm),
      ...this.requestRows(rows, rowNames, optimum),
    );
  }

  /** Return how far along the axis a time is, from 0 to 1. */
  share(time) {
    const { chartStart, limit } = this.game;
    return clamp((time - chartStart) / (limit - chartStart), 0, 1);
  }

  x(time) {
    return this.left + this.span * this.share(time);
  }

  get segmentCount() {
    const { chartStart, limit, segment } = this.game;
    return (limit - chartStart) / segment;
  }

  leftLabel(text, y, className = "") {
    return svg("text", { class: `lane ${className}`, x: this.left - 10, y }, text);
  }

  /** Shade every other segment, counting from the end, and draw T − 2X and T. */
  background(y, height) {
    const { game } = this;
    const count = this.segmentCount;
    const width = this.span / count;
    const shapes = [];
    if (width > 3) {
      for (let segment = count - 1; segment >= 0; segment -= 2) {
        const x = this.left + segment * width;
        shapes.push(svg("rect", { class: "segment", x, y, width, height }));
      }
    }
    for (const time of [game.earlyLimit, game.limit].filter((each) => each >= 0)) {
      shapes.push(
        svg("path", { class: "limit", d: `M${this.x(time)},${y}v${height}` }),
      );
    }
    return shapes;
  }

  axisLabels() {
    const { game } = this;
    const count = this.segmentCount;
    const roomNeeded = this.textWidth(game.formatTime(game.limit)) + 16;
    const stride = Math.ceil((roomNeeded * count) / this.span);
    const labels = [];
    for (let border = count; border >= 0; border -= stride) {
      const time = game.chartStart + border * game.segment;
      const place = { x: this.x(time), y: TIMELINE_Y.axis };
      labels.push(svg("text", place, game.formatTime(time)));
    }
    const y = TIMELINE_Y.limitNames;
    labels.push(svg("text", { class: "mark", x: this.right, y }, "T"));
    if (game.earlyLimit >= 0) {
      const name = "T − 2X";
      const clearOfT = this.right - this.textWidth(name) / 2 - 12;
      const x = Math.min(this.x(game.earlyLimit), clearOfT);
      labels.push(svg("text", { class: "mark", x, y }, name));
    }
    return labels;
  }

  revenues([algorithm, optimum]) {
    const { revenueTop, revenueBottom } = TIMELINE_Y;
    const steps = [...algorithm.totals, ...optimum.totals];
    const peak = steps.reduce((most, { total }) => Math.max(most, total), 1);
    const y = (total) => revenueBottom - ((revenueBottom - revenueTop) * total) / peak;

    // The two final totals are pushed apart if they would overlap.
    const gap = y(algorithm.finalTotal) - y(optimum.finalTotal);
    const push =
      (Math.max(0, TEXT_HEIGHT + 1 - Math.abs(gap)) / 2) * (gap >= 0 ? 1 : -1);
    const curve = (side, route, shift) => {
      const corners = route.totals.map(
        ({ time, total }) => `H${this.x(time)}V${y(total)}`,
      );
      const d = `M${this.left},${y(0)}${corners.join("")}H${this.right}`;
      const place = { x: this.right + 8, y: y(route.finalTotal) + shift };
      return svg("g", { class: side }, [
        svg("path", { class: "total", d }),
        svg(
          "text",
          { class: "sum", ...place },
          this.game.formatRevenue(route.finalTotal),
        ),
      ]);
    };
    return [
      this.leftLabel("revenue", (revenueTop + revenueBottom) / 2),
      curve("optimum", optimum, -push),
      curve("algorithm", algorithm, push),
    ];
  }

  releases() {
    const y = TIMELINE_Y.releases;
    const columns = new Set(
      this.game.requests.map((request) => Math.round(this.x(request.release))),
    );
    const marks = [...columns].map((x) => releaseMark(x, y));
    return [this.leftLabel("releases", y), ...marks];
  }

  lane(side, route) {
    const y = TIMELINE_Y[side];
    const legs = this.legShapes(route, route.legs, () => y, 10);
    return svg(
      "g",
      { class: side },
      this.leftLabel(route.name, y, "server-name"),
      legs,
    );
  }

  /** Draw legs at the heights that `yOf` gives: rides as bars, the rest as lines. */
  legShapes(route, legs, yOf, barHeight) {
    const paths = { wait: "", empty: "", carried: "", late: "" };
    for (const leg of legs) {
      if (leg.kind === "failed" || leg.start > this.game.limit) continue;
      const [start, end, y] = [this.x(leg.start), this.x(leg.end), yOf(leg)];
      if (leg.kind === "ride") {
        // The pixel that is left out keeps two rides in a row apart.
        const width = Math.max(MIN_BAR_WIDTH, end - start - 1);
        const bar = `M${start},${y - barHeight / 2}h${width}v${barHeight}H${start}z`;
        paths[leg.end > route.limit ? "late" : "carried"] += bar;
      } else {
        paths[leg.kind === "wait" ? "wait" : "empty"] += `M${start},${y}H${end}`;
      }
    }
    return Object.entries(paths).map(([kind, d]) => svg("path", { class: kind, d }));
  }

  /** Mark the algorithm's decisions, its targets, its turns and overruled advice. */
  decisions() {
    const { game } = this;
    const y = TIMELINE_Y.algorithm;
    const ifRoom = (times) =>
      times.length * MIN_MARK_SPACING <= this.span ? times : [];
    const decisionTimes = game.decisionTimes.filter((time) => time >= game.chartStart);
    const turnTimes = game.algorithm.turns.map((leg) => leg.start);
    const overruledColumns = new Set(
      game.overrulings.map(({ time }) => Math.round(this.x(time))),
    );
    return [
      ...ifRoom(decisionTimes).map((time) => decisionMark(this.x(time), y)),
      ...ifRoom(turnTimes).map((time) => turnMark(this.x(time), y)),
      ...[...overruledColumns].map((x) => overrulingMark(x, TIMELINE_Y.overrulings)),
      svg("g", { class: "algorithm" }, this.targets()),
    ];
  }

  /** Write where each empty drive goes, if that fits before the next decision. */
  targets() {
    const { algorithm, decisionTimes, limit } = this.game;
    const nextDecision = new Map(
      decisionTimes.map((time, index) => [time, decisionTimes[index + 1] ?? limit]),
    );
    return algorithm.emptyDrives.map((leg) => {
      const x = this.x(leg.start) + 3;
      const room = this.x(nextDecision.get(leg.start)) - x - 2;
      const name = mapName(leg.to);
      const text = [`→${name}`, name].find((each) => this.textWidth(each) <= room);
      return text && svg("text", { class: "target", x, y: TIMELINE_Y.targets }, text);
    });
  }

  /** Name the rows by number and by both ends, or if that is too wide, by number. */
  rowNames(rows, width) {
    const maxWidth =
      MAX_ROW_NAME_WIDTH[width < NARROW_TIMELINE_WIDTH ? "narrow" : "wide"];
    const firsts = rows.map((row) => row.requests[0]);
    const full = firsts.map(({ id, from, to }) => `#${id} ${from.name}→${to.name}`);
    const fit = full.every((name) => this.textWidth(name) <= maxWidth);
    return fit ? full : firsts.map(({ id }) => `#${id}`);
  }

  /** In each request's row, draw its release, and the algorithm above the optimum. */
  requestRows(rows, names, optimum) {
    const { algorithm } = this.game;
    const yOfRequest = new Map();
    const shapes = [];
    for (const [index, row] of rows.entries()) {
      const y = TIMELINE_Y.rows + (index + 0.5) * ROW_HEIGHT;
      for (const request of row.requests) yOfRequest.set(request, y);
      const x = this.x(row.requests[0].release);
      shapes.push(
        this.leftLabel(names[index], y, "row-name"),
        svg("path", { class: "pending", d: `M${x},${y}H${this.right}` }),
        releaseMark(x, y),
        svg("text", { class: "pay", x: this.right + 8, y }, row.pay),
      );
    }
    const offset = ROW_BAR_HEIGHT / 2;
    const legsOf = (side, route, shift) => {
      const legs = route.legs.filter((leg) => yOfRequest.has(leg.request));
      const yOf = (leg) => yOfRequest.get(leg.request) + shift;
      return svg(
        "g",
        { class: side },
        this.legShapes(route, legs, yOf, ROW_BAR_HEIGHT),
      );
    };
    const turns = algorithm.turns
      .filter((leg) => yOfRequest.has(leg.turnsFrom))
      .map((leg) =>
        turnMark(this.x(leg.start), yOfRequest.get(leg.turnsFrom) - offset),
      );
    return [
      ...shapes,
      legsOf("algorithm", algorithm, -offset),
      legsOf("optimum", optimum, offset),
      ...turns,
    ];
  }
}
