// The player holds the current time, and keeps the maps and the timeline in step.

/** At normal speed a match takes this long for each event, within these limits. */
const PLAYBACK_MS = { perEvent: 700, min: 12_000, max: 90_000 };
/** A longer gap between frames means that the tab was hidden, and is not played. */
const MAX_FRAME_MS = 200;
/** The nodes are laid out afresh only if the width changes by more than this share. */
const RELAYOUT_CHANGE = 0.15;

/** One server's heading, revenue, status line and map. */
class Panel {
  constructor(game, side, title, onHover) {
    this.game = game;
    this.map = new MapView(game, onHover);
    this.total = html("output");
    this.remark = html("small");
    this.status = html("div", { class: "status" });
    const earned = html("span", { class: "earned" }, this.total, this.remark);
    this.element = html("section", { class: `panel ${side}` }, [
      html("div", { class: "heading" }, title, earned),
      this.status,
      this.map.element,
      this.map.footnote,
    ]);
  }

  /** `moment` holds the `time`, the `eventTime` of the last event, and the `focus`. */
  show(route, rival, moment) {
    const { game } = this;
    this.map.show(route, rival, moment);
    this.total.textContent = game.formatRevenue(route.totalAt(moment.time));
    this.remark.textContent = this.remarkOn(route, rival, moment.time);
    const status = game.describeServer(route, moment.time);
    this.status.textContent = status;
    this.status.title = status;
  }

  /** The algorithm's total is set against the optimum's, never against its own. */
  remarkOn(route, rival, time) {
    const { game } = this;
    if (route === game.algorithm) {
      return ` vs ${rival.name}'s ${game.formatRevenue(rival.totalAt(time))}`;
    }
    return route.proved ? "" : ` best found; ${route.score}`;
  }
}

class Player {
  /** `data` is what `replay_data` in page.py returned. */
  constructor(data, root) {
    const game = new Game(data.game);
    this.game = game;
    this.root = root;
    this.time = game.limit;
    /** The node or the request that is highlighted, or null. */
    this.focus = null;
    /** The id of the next animation frame while playing, and null while paused. */
    this.frameRequest = null;
    this.width = 0;
    this.layout = null;

    this.optimumButtons = game.optima.map((route) => {
      const click = () => this.chooseOptimum(route);
      return html("button", { type: "button", click }, route.name);
    });
    const onHover = (subject, event) => this.hover(subject, event);
    const label = html("b", {}, game.algorithmLabel);
    const choices = html("span", { class: "choices" }, this.optimumButtons);
    this.algorithmPanel = new Panel(game, "algorithm", label, onHover);
    this.optimumPanel = new Panel(game, "optimum", choices, onHover);
    this.controls = new Controls(this);
    this.timeline = new Timeline(game, (time) => this.jump(time));
    this.missed = html("section", { class: "missed" });
    this.tooltip = new Tooltip(game, root);

    const panels = [this.algorithmPanel.element, this.optimumPanel.element];
    root.append(
      html("div", { class: "panels" }, panels),
      mapLegend(),
      this.controls.element,
      this.timeline.element,
      timelineLegend(game),
      data.advice ? this.adviceSection(data.advice) : "",
      this.missed,
      footer(),
      this.tooltip.element,
    );
    this.chooseOptimum(game.firstOptimum);
  }

  get routes() {
    return [this.game.algorithm, this.optimum];
  }

  chooseOptimum(optimum) {
    const { game } = this;
    this.optimum = optimum;
    this.eventTimes = game.eventTimes(this.routes);
    this.optimumButtons.forEach((button, index) => {
      button.setAttribute("aria-pressed", game.optima[index] === optimum);
    });
    this.listMissed();
    this.resize();
  }

  swapOptimum() {
    const other = this.game.optima.find((route) => route !== this.optimum);
    if (other) this.chooseOptimum(other);
  }

  /** Return a heading and a list. Each entry leads to its `time` and `focus`. */
  entryList(heading, entries) {
    const buttons = entries.map(({ title, text, time, focus }) => {
      const click = () => this.jump(time, focus);
      return html(
        "button",
        { type: "button", click },
        html("b", {}, title),
        ` ${text}`,
      );
    });
    return [html("h2", {}, heading), html("div", { class: "entries" }, buttons)];
  }

  listMissed() {
    const entries = this.optimum.missed.map((ride) => {
      const request = this.game.requests[ride.request];
      const title = ride.description.replace(" -> ", " → ");
      return { title, text: ride.explanation, time: request.release, focus: request };
    });
    const { name } = this.optimum;
    const heading = `The richest rides of ${name} that the algorithm missed`;
    this.missed.replaceChildren();
    if (entries.length > 0) this.missed.append(...this.entryList(heading, entries));
  }

  adviceSection(summary) {
    const entries = this.game.overrulings.map(({ time, place, objection }) => ({
      title: place,
      text: objection,
      time,
    }));
    return html("section", { class: "overrulings" }, this.entryList(summary, entries));
  }

  resize() {
    this.width = this.root.clientWidth;
    // A hidden player has no width. It is resized again once it is shown.
    if (this.width === 0) return;
    const layout = this.layoutFor(this.algorithmPanel.element.clientWidth);
    const plan = new MapPlan(this.game, layout, textMeasurer(this.root));
    this.algorithmPanel.map.setPlan(plan);
    this.optimumPanel.map.setPlan(plan);
    this.timeline.draw(this.optimum);
    this.shownEventTime = null;
    this.show();
  }

  /** A layout is stretched, so that nodes do not jump while a window is resized. */
  layoutFor(width) {
    if (!this.layout || Math.abs(width / this.layout.width - 1) > RELAYOUT_CHANGE) {
      this.layout = layOutNodes(this.game, width);
    }
    const stretch = width / this.layout.width;
    const points = this.layout.points.map(({ x, y }) => ({ x: x * stretch, y }));
    return { width, height: this.layout.height, points };
  }

  show() {
    if (this.width === 0) return;
    const { game, time, focus } = this;
    const eventTime = lastUpTo(this.eventTimes, time, (each) => each);
    const moment = { time, eventTime, focus };
    this.algorithmPanel.show(game.algorithm, this.optimum, moment);
    this.optimumPanel.show(this.optimum, game.algorithm, moment);
    if (eventTime !== this.shownEventTime) {
      this.controls.showNews(game.describeAdversary(eventTime));
      this.shownEventTime = eventTime;
    }
    this.controls.showTime(game.formatTime(Math.floor(time)));
    this.timeline.show(time);
  }

  jump(time, focus = null) {
    this.pause();
    this.time = clamp(time, 0, this.game.limit);
    this.focus = focus;
    this.tooltip.hide();
    this.show();
  }

  /** Go to the next event if `direction` is 1, and to the previous if it is -1. */
  stepByEvent(direction) {
    const target =
      direction > 0
        ? this.eventTimes.find((time) => time > this.time)
        : this.eventTimes.findLast((time) => time < this.time);
    this.jump(target ?? this.time);
  }

  stepBySegment(direction) {
    const position = this.time / this.game.segment;
    const target = direction > 0 ? Math.floor(position) + 1 : Math.ceil(position) - 1;
    this.jump(target * this.game.segment);
  }

  playOrPause() {
    if (this.frameRequest === null) this.play();
    else this.pause();
  }

  play() {
    const { limit, chartStart } = this.game;
    this.jump(this.time < limit ? Math.max(this.time, chartStart) : chartStart);
    this.controls.showPlaying(true);
    const { perEvent, min, max } = PLAYBACK_MS;
    const duration = clamp(this.eventTimes.length * perEvent, min, max);
    const ticksPerMs = (limit - chartStart) / duration;
    let lastFrame = null;
    const advance = (now) => {
      const elapsed = Math.min(now - (lastFrame ?? now), MAX_FRAME_MS);
      lastFrame = now;
      const ticks = elapsed * ticksPerMs * this.controls.speed;
      this.time = Math.min(limit, this.time + ticks);
      this.show();
      if (this.time < limit && this.root.isConnected) {
        this.frameRequest = requestAnimationFrame(advance);
      } else {
        this.pause();
      }
    };
    this.frameRequest = requestAnimationFrame(advance);
  }

  pause() {
    if (this.frameRequest === null) return;
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = null;
    this.controls.showPlaying(false);
  }

  /** `subject` is the node or the list of requests under the pointer, or null. */
  hover(subject, event) {
    // An arrow gets no focus: redrawing it would lose the event of leaving it.
    const node = subject instanceof BoardNode ? subject : null;
    if (node !== this.focus) {
      this.focus = node;
      this.show();
    }
    if (node) this.tooltip.showNode(node, this.routes, this.time, event);
    else if (subject) this.tooltip.showRequests(subject, this.routes, event);
    else this.tooltip.hide();
  }
}
