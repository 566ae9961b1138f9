// The scrubber: both running totals and both servers' legs, over the segments.

const CHART = { top: 22, bottom: 92 };
const LANES = { releases: 102, algorithm: 117, optimum: 134 };
const AXIS = 160;

class Timeline {
  constructor(game, seek) {
    this.game = game;
    this.picture = svg("svg", { "aria-hidden": "true" });
    this.future = html("div", { class: "future" });
    this.slider = html("input", {
      type: "range", min: 0, max: game.limit, step: 1, "aria-label": "Time",
      input: () => seek(Number(this.slider.value)),
    });
    this.track = html("div", { class: "track" }, this.future, this.slider);
    this.element = html("div", { class: "timeline" }, this.picture, this.track);
  }

  draw(best) {
    const width = this.element.clientWidth;
    const { game } = this;
    const routes = { algorithm: game.algorithm, optimum: best };
    const ends = Object.values(routes).map((route) => game.formatRevenue(route.finalTotal));
    const left = 76;
    const right = width - 12 - LETTER * 1.15 * Math.max(...ends.map((text) => text.length));
    this.x = (time) => left + ((right - left) * Math.min(time, game.limit)) / game.limit;
    Object.assign(this.track.style, { left: `${left}px`, width: `${right - left}px` });
    const lane = (name, y) => svg("text", { class: "lane", x: left - 8, y }, name);
    const releases = new Set(game.requests.map((ride) => Math.round(this.x(ride.release))));
    this.picture.setAttribute("viewBox", `0 0 ${width} ${AXIS + 8}`);
    this.picture.replaceChildren(
      ...this.segments(right - left),
      lane("revenue", (CHART.top + CHART.bottom) / 2),
      lane("releases", LANES.releases),
      svg("path", {
        class: "releases", d: [...releases].map((x) => `M${x},${LANES.releases - 4}v8`).join(""),
      }),
      ...Object.entries(routes).map(([side, route]) => svg("g", { class: side },
        lane(route.name, LANES[side]), this.legs(route, LANES[side]), this.totals(route, routes))),
    );
  }

  segments(span) {
    const { game, x } = this;
    const count = game.limit / game.segment;
    const tall = AXIS - 14 - CHART.top;
    const parts = [];
    for (let n = count - 1; n >= 0 && count < span / 3; n -= 2) {
      const box = { x: x(n * game.segment), y: CHART.top - 4, width: span / count, height: tall + 4 };
      parts.push(svg("rect", { class: "segment", ...box }));
    }
    const room = (game.formatTime(game.limit).length + 4) * LETTER;
    for (let n = count; n >= 0; n -= Math.ceil((room * count) / span)) {
      const time = n * game.segment;
      parts.push(svg("text", { class: "tick", x: x(time), y: AXIS }, game.formatTime(time)));
    }
    const tight = x(game.limit) - x(game.earlyLimit) < 40;
    for (const [name, time] of [["T − 2X", game.earlyLimit], ["T", game.limit]]) {
      if (time < 0) continue;
      const shift = tight && time < game.limit ? -26 : 0;
      parts.push(
        svg("path", { class: "limit", d: `M${x(time)},${CHART.top - 6}v${tall + 6}` }),
        svg("text", { class: "tick mark", x: x(time) + shift, y: 8 }, name),
      );
    }
    return parts;
  }

  legs(route, y) {
    const paths = { wait: "", empty: "", carried: "", late: "" };
    for (const { kind, start, end } of route.legs) {
      if (kind === "failed" || start > this.game.limit) continue;
      const [a, b] = [this.x(start), this.x(end)];
      const box = `M${a},${y - 5}h${Math.max(1.5, b - a - 1)}v10H${a}z`;
      if (kind === "ride") paths[end > route.limit ? "late" : "carried"] += box;
      else paths[kind === "wait" ? "wait" : "empty"] += `M${a},${y}H${b}`;
    }
    return Object.entries(paths).map(([kind, d]) => svg("path", { class: kind, d }));
  }

  totals(route, routes) {
    const peak = (each) => each.totals.reduce((most, { total }) => Math.max(most, total), 1);
    const top = Math.max(...Object.values(routes).map(peak));
    const y = (total) => CHART.bottom - ((CHART.bottom - CHART.top) * total) / top;
    const steps = route.totals.map(({ time, total }) => `H${this.x(time)}V${y(total)}`).join("");
    const [ours, best] = Object.values(routes).map((each) => y(each.finalTotal));
    const nudge = (Math.max(0, 13 - Math.abs(ours - best)) / 2) * (ours >= best ? 1 : -1);
    const end = this.x(this.game.limit);
    return [
      svg("path", { class: "total", d: `M${this.x(0)},${y(0)}${steps}H${end}` }),
      svg("text", { class: "sum", x: end + 8, y: route === routes.algorithm ? ours + nudge : best - nudge },
        this.game.formatRevenue(route.finalTotal)),
    ];
  }

  show(time) {
    this.slider.value = time;
    this.slider.setAttribute("aria-valuetext", this.game.formatTime(Math.floor(time)));
    this.future.style.left = `${(100 * time) / this.game.limit}%`;
  }
}
