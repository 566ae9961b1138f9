// The player: two maps, the scrubber and the controls.

const ICONS = {
  first: "M3 3h2v10H3zM13 3v10L6 8z",
  back: "M10.5 2.5 5 8l5.5 5.5L12 12 8 8l4-4z",
  play: "M4.5 2.5v11L13.5 8z",
  pause: "M4 3h3v10H4zM9 3h3v10H9z",
  next: "M5.5 2.5 11 8l-5.5 5.5L4 12l4-4-4-4z",
  last: "M11 3h2v10h-2zM3 3v10l7-5z",
};
const icon = (name) => svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: ICONS[name] }));

class Player {
  constructor(data, root) {
    const game = new Game(data);
    Object.assign(this, { game, root, time: game.limit, focus: null, frame: null, width: 0 });
    this.timeline = new Timeline(game, (time) => this.jump(time));
    this.tip = html("div", { class: "tip", role: "tooltip", hidden: "" });
    this.missed = html("section", { class: "missed" });
    this.choices = game.optima.map((route) =>
      html("button", { type: "button", click: () => this.choose(route) }, route.name));
    this.panels = [
      this.panel("ours", html("b", {}, game.algorithm.player)),
      this.panel("best", html("span", { class: "choices" }, this.choices)),
    ];
    root.append(
      html("div", { class: "panels" }, this.panels.map((panel) => panel.element)),
      this.controls(), this.timeline.element, this.missed, legend(), this.tip,
    );
    this.choose(game.optima.find((route) => route.name === game.shown));
  }

  panel(side, name) {
    const map = new MapView(this.game, (subject, event) => this.hover(subject, event));
    const [total, final] = [html("output"), html("small")];
    const status = html("div", { class: "status" });
    const element = html("section", { class: `panel ${side}` },
      html("div", { class: "heading" }, name, html("span", { class: "earned" }, total, final)),
      status, map.element, map.footnote);
    return { map, total, final, status, element };
  }

  controls() {
    const button = (name, label, click) =>
      html("button", { type: "button", class: name, title: label, "aria-label": label, click }, icon(name));
    this.toggle = button("play", "Play or pause (space)", () => this.playOrPause());
    this.clock = html("output", { class: "clock" });
    this.news = html("span", { class: "news" });
    this.speed = html("select", { "aria-label": "Speed" },
      [0.25, 0.5, 1, 2, 4].map((value) => html("option", { value }, `${value}×`)));
    this.speed.value = 1;
    return html("div", { class: "controls" },
      button("first", "Start (Home)", () => this.jump(0)),
      button("back", "Previous event (←)", () => this.step(-1)),
      this.toggle,
      button("next", "Next event (→)", () => this.step(1)),
      button("last", "End (End)", () => this.jump(this.game.limit)),
      this.speed, this.clock, this.news);
  }

  choose(best) {
    const { game } = this;
    this.routes = [game.algorithm, best];
    this.events = game.events(this.routes);
    this.choices.forEach((each, n) => each.setAttribute("aria-pressed", game.optima[n] === best));
    const rows = best.missed.map(([id, what, why]) => {
      const ride = game.rides[id];
      const click = () => this.jump(ride.release, ride);
      return html("button", { type: "button", click }, html("b", {}, what.replace(" -> ", " → ")), ` ${why}`);
    });
    const heading = html("h2", {}, `The richest rides of ${best.name} that the algorithm missed`);
    this.missed.replaceChildren(...(rows.length ? [heading, ...rows] : []));
    this.resize();
  }

  resize() {
    this.width = this.root.clientWidth;
    if (!this.width) return; // hidden; the observer calls again once it shows
    const width = this.panels[0].element.clientWidth;
    // A frame grows with the page, so its height cannot set the maps'.
    const tallest = window.frameElement ? 380 : Math.max(300, innerHeight - 450);
    for (const { map } of this.panels) map.resize(width, Math.min(tallest, width * 0.75));
    this.timeline.draw(this.timeline.element.clientWidth, this.routes[1]);
    this.moment = null;
    this.show();
  }

  show() {
    if (!this.width) return;
    const { game, time } = this;
    const moment = latest(this.events, time, (event) => event);
    this.panels.forEach(({ map, total, final, status }, n) => {
      const route = this.routes[n];
      map.show(route, this.routes[1 - n], time, moment, this.focus);
      total.textContent = game.money(route.totalAt(time));
      final.textContent = route.proved ? ` of ${route.score}` : ` best found; ${route.score}`;
      status.textContent = status.title = game.status(route, time);
    });
    if (moment !== this.moment) this.news.textContent = this.news.title = game.news(moment);
    this.moment = moment;
    this.clock.textContent = `t = ${game.time(Math.floor(time))}`;
    this.timeline.show(time);
  }

  jump(time, focus = null) {
    this.pause();
    this.time = clamp(time, 0, this.game.limit);
    this.focus = focus;
    this.tip.hidden = true;
    this.show();
  }

  step(direction) {
    const { events, time } = this;
    const next = direction > 0 ? events.find((t) => t > time) : events.findLast((t) => t < time);
    this.jump(next ?? time);
  }

  pause() {
    if (this.frame === null) return;
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.toggle.replaceChildren(icon("play"));
  }

  playOrPause() {
    const { limit } = this.game;
    if (this.frame !== null) return this.pause();
    this.jump(this.time < limit ? this.time : 0);
    this.toggle.replaceChildren(icon("pause"));
    const duration = clamp(this.events.length * 700, 12000, 90000);
    let before;
    const advance = (now) => {
      const passed = Math.min(now - (before ?? now), 200) * this.speed.value;
      before = now;
      this.time = Math.min(limit, this.time + (limit * passed) / duration);
      this.show();
      if (this.time < limit && this.root.isConnected) this.frame = requestAnimationFrame(advance);
      else this.pause();
    };
    this.frame = requestAnimationFrame(advance);
  }

  press(event) {
    const { game, time } = this;
    const step = (direction) => {
      if (!event.shiftKey) return this.step(direction);
      const round = direction > 0 ? Math.floor : Math.ceil;
      this.jump((round(time / game.segment) + direction) * game.segment);
    };
    const action = {
      " ": () => this.playOrPause(),
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      Home: () => this.jump(0),
      End: () => this.jump(game.limit),
      o: () => this.choose(game.optima.find((route) => route !== this.routes[1]) ?? this.routes[1]),
    }[event.key];
    const native = event.target.matches?.(event.key === " " ? "button, select" : "select");
    if (!action || native || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  hover(subject, event) {
    const { tip, root } = this;
    tip.hidden = !subject;
    // Redrawing an arrow under the pointer would lose the event of leaving it.
    const focus = subject instanceof Place ? subject : null;
    if (focus !== this.focus) {
      this.focus = focus;
      this.show();
    }
    if (!subject) return;
    const [heading, ...lines] = focus ? this.aboutNode(subject) : this.aboutRides(subject);
    tip.replaceChildren(html("b", {}, heading), ...lines.map((line) => html("div", {}, line)));
    const box = root.getBoundingClientRect();
    tip.style.left = `${clamp(event.clientX - box.left + 14, 0, box.width - tip.offsetWidth)}px`;
    tip.style.top = `${event.clientY - box.top + 24}px`;
  }

  aboutNode(node) {
    const { game, time } = this;
    const lines = [node.name + (node === game.origin ? " (origin)" : "")];
    if (node.added) lines.push(`added at ${game.time(node.added)}`);
    if (!game.distances.length) return [...lines, "This board is too large for all its distances."];
    for (const route of this.routes) {
      const { to } = route.legAt(time);
      const where = `${shorten(to.name, 30)}, where ${route.name} is or is heading`;
      lines.push(`${game.time(game.distance(node, to))} from ${where}`);
    }
    return lines;
  }

  aboutRides([ride, ...others]) {
    const { game } = this;
    const fates = this.routes.map((route) => {
      const leg = route.carried.get(ride);
      if (!leg) return `${route.name} leaves it`;
      const late = leg.end > route.limit ? ", too late" : "";
      return `${route.name} carries it from ${game.time(leg.start)} to ${game.time(leg.end)}${late}`;
    });
    const facts = `length ${game.time(ride.length)}, released at ${game.time(ride.release)}`;
    const more = listed(others.map((other) => `#${other.id} for ${game.money(other.revenue)}`), 5);
    return [game.describe(ride), facts, ...fates, more && `On the same arrow: ${more}`];
  }
}

function legend() {
  const sample = (kind, ...parts) =>
    svg("svg", { viewBox: "0 0 30 16", width: 30, height: 16 }, svg("g", { class: kind }, parts));
  const arrow = () => [
    svg("path", { class: "line", d: "M1,8H22", "stroke-width": 2 }),
    svg("path", { class: "head", d: "M30,8l-9,4v-8z" }),
  ];
  const entries = [
    [sample("ride waiting", ...arrow()), "request, with its revenue"],
    [sample("ride served", ...arrow()), "✓ served"],
    [sample("", svg("path", { class: "empty", d: "M0,8H30" })), "driving empty"],
    [sample("", svg("path", { class: "wait", d: "M0,8H30" })), "waiting"],
    [sample("node", svg("rect", { x: 18, y: 3.5, width: 9, height: 9 })), "origin"],
  ];
  return html("footer", {},
    html("div", { class: "legend" }, entries.map((entry) => html("span", {}, entry))),
    html("p", {}, "The map is not to scale: point at a node or an arrow for true distances. ",
      html("span", { class: "keys" },
        "Keys: space plays, ← → step by event (with Shift, by segment), Home, End, O swaps the optimum.")));
}

function header({ title, outline, failure, notes, scores }) {
  const score = ([name, figure, meaning]) =>
    html("div", { title: meaning }, html("dt", {}, name), html("dd", {}, figure));
  return html("header", {},
    html("div", {}, html("h1", {}, title), html("p", {}, outline)),
    failure && html("div", { class: "failure", role: "alert" },
      html("b", {}, failure[0]), failure[1] && html("pre", {}, failure[1])),
    html("dl", {}, scores.map(score)),
    notes.map((note) => html("p", { class: "note" }, note)));
}

const mounted = new WeakMap();

/**
 * Put a player in `element`, in place of what it holds, and return `{ destroy }`.
 * It opens at `time`, in the file's units, or else at the end. It takes the keys pressed within
 * `keys`, which is by default the player itself.
 */
function mount(element, data, { time, keys } = {}) {
  mounted.get(element)?.destroy();
  const root = html("div", { class: "arena-replay", tabindex: 0 }, header(data));
  element.replaceChildren(root);
  const player = data.game && new Player(data.game, root);
  const press = (event) => player.press(event);
  const observer = new ResizeObserver(() => requestAnimationFrame(() => {
    if (root.clientWidth !== player.width) player.resize();
  }));
  if (player) {
    (keys ?? root).addEventListener("keydown", press);
    observer.observe(root);
    if (Number.isFinite(time)) player.jump(Math.round(time * data.game.scale.time));
  }
  const destroy = () => {
    (keys ?? root).removeEventListener("keydown", press);
    observer.disconnect();
    player?.pause();
    root.remove();
  };
  mounted.set(element, { destroy });
  return { destroy };
}
