// One server on the map. It is drawn in pixels, so that text keeps its size on a phone.

const MOST_ARROWS = 120;
const FEW_ARROWS = 24;
const FEW_NODES = 20;
/** Of more than a few arrows, only so many are bold and labelled. */
const MOST_BOLD = { served: 4, waiting: 10 };
const LETTER = 6.6;

const apart = (a, b) => Math.hypot(b.x - a.x, b.y - a.y);
const along = (a, b, share) => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });

/** A cubic curve. It bends left, to stay clear of its reverse and of nodes on the straight line. */
class Curve {
  constructor(a, b, lane) {
    this.length = apart(a, b);
    const loop = this.length < 1;
    this.side = loop ? { x: 0, y: -1 } : { x: (b.y - a.y) / this.length, y: (a.x - b.x) / this.length };
    const bend = (loop ? 34 : 4 + Math.min(30, this.length / 9)) + 18 * lane;
    const handle = (share, spread) => {
      const { x, y } = along(a, b, share);
      return { x: x + this.side.x * bend + loop * spread * bend, y: y + this.side.y * bend };
    };
    this.points = [a, handle(1 / 3, -0.7), handle(2 / 3, 0.7), b];
  }

  at(share) {
    let points = this.points;
    while (points.length > 1) points = points.slice(1).map((p, n) => along(points[n], p, share));
    return points[0];
  }

  path(end = this.points[3]) {
    const [a, b, c] = this.points;
    return `M${a.x},${a.y}C${b.x},${b.y} ${c.x},${c.y} ${end.x},${end.y}`;
  }

  /** The line, which stops short of its last node, and the arrowhead. */
  shapes(head) {
    const [, , c, d] = this.points;
    const [tip, base] = [5, 4 + head].map((back) => along(d, c, back / apart(c, d)));
    const turn = (Math.atan2(d.y - c.y, d.x - c.x) * 180) / Math.PI;
    const line = this.path(base);
    return [
      svg("path", { class: "reach", d: line }),
      svg("path", { class: "line", d: line }),
      svg("path", {
        class: "head", d: `M0,0l${-head},${head / 2.4}v${-head / 1.2}z`,
        transform: `translate(${tip.x},${tip.y}) rotate(${turn})`,
      }),
    ];
  }
}

/** Hands out room for labels, so that none covers another. */
class Room {
  constructor(width, height, taken = []) {
    Object.assign(this, { width, height, taken: [...taken] });
  }

  /** The first of the spots at which a box is free, or with `insist` the first of all. */
  claim(spots, w, h, insist = false) {
    const boxes = spots.map(({ x, y }) => ({
      x: clamp(x, w / 2, this.width - w / 2), y: clamp(y, h / 2, this.height - h / 2), w, h,
    }));
    const clear = (a, b) => Math.abs(a.x - b.x) * 2 >= a.w + b.w || Math.abs(a.y - b.y) * 2 >= a.h + b.h;
    const box = boxes.find((a) => this.taken.every((b) => clear(a, b))) ?? (insist && boxes[0]);
    if (box) this.taken.push(box);
    return box;
  }
}

class MapView {
  /** `hover(subject, event)` is told of the node or rides under the pointer, or of none. */
  constructor(game, hover) {
    Object.assign(this, { game, hover });
    this.layers = { trail: svg("g"), rides: svg("g"), nodes: svg("g"), labels: svg("g") };
    this.server = svg("path", { class: "server" });
    const { trail, rides, nodes, labels } = this.layers;
    this.element = svg("svg", { class: "map", role: "img" }, trail, rides, nodes, this.server, labels);
    this.footnote = html("div", { class: "footnote" });
  }

  resize(width, tallest) {
    const { nodes, origin } = this.game;
    const [wide, tall] = ["x", "y"].map((axis) => Math.max(...nodes.map((node) => node[axis])));
    const margin = width < 450 ? 30 : 46;
    const across = width - 2 * margin;
    const arches = 2 * margin * (nodes.length <= FEW_NODES / 2 ? 1.7 : 1);
    const height = Math.round(clamp(across * tall * 1.4 + arches, 200, tallest));
    const fits = [across / wide, (height - arches) / tall].map((fit) => Math.min(fit, 1e6));
    // A little stretch fills the panel; more would mislead.
    const [sx, sy] = fits.map((fit) => Math.min(fit, 1.4 * Math.min(...fits)));
    this.spots = nodes.map(({ x, y }) => ({
      x: width / 2 + (x - wide / 2) * sx, y: height / 2 + (y - tall / 2) * sy, w: 9, h: 9,
    }));
    this.element.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.room = new Room(width, height, nodes.length * 4000 < width * height ? this.spots : []);
    const letters = nodes.reduce((sum, node) => sum + Math.min(node.name.length, 18) + 2, 0);
    const named = letters < (width * height) / 900 ? nodes : [origin];
    this.names = new Map(named.map((node) => [node, this.placeText(this.room, node, node.name)]));
    this.drawn = this.known = null;
  }

  placeText(room, node, words) {
    const text = shorten(words, 18);
    const { x, y } = this.spots[node.id];
    const w = text.length * LETTER;
    const spots = [[0, 18], [0, -18], [w / 2 + 11, 0], [-w / 2 - 11, 0]];
    const box = room.claim(spots.map(([dx, dy]) => ({ x: x + dx, y: y + dy })), w, 12);
    return box && { x: box.x, y: box.y, text };
  }

  curve({ from, to }, lane = 0) {
    const [a, b] = [this.spots[from.id], this.spots[to.id]];
    const between = (c) => c !== a && c !== b && apart(a, c) + apart(c, b) < apart(a, b) + 1;
    // On a small map, a curve arches higher for each node that it passes.
    const passed = this.spots.length <= FEW_NODES ? this.spots.filter(between).length : 0;
    return new Curve(a, b, lane + 1.3 * Math.min(passed, 2));
  }

  /** `moment` is the last event up to `time`; between events only the server moves. */
  show(route, rival, { time, eventTime: moment, focus }) {
    const leg = route.legAt(time);
    const scene = [route, rival, moment, focus];
    if (scene.some((part, n) => part !== this.drawn?.[n])) this.draw(...scene);
    this.drawn = scene;
    const share = leg.end > leg.start ? clamp((time - leg.start) / (leg.end - leg.start), 0, 1) : 1;
    const { x, y } = leg.from === leg.to ? this.spots[leg.to.id] : this.curve(leg).at(share);
    this.server.setAttribute("transform", `translate(${x},${y})`);
    this.server.classList.toggle("loaded", leg.kind === "ride" && time < leg.end);
  }

  draw(route, rival, time, focus) {
    const leg = route.legAt(time);
    const room = new Room(this.room.width, this.room.height, this.room.taken);
    const disc = "M-9,0a9,9 0 1,0 18,0a9,9 0 1,0 -18,0";
    this.server.setAttribute("d", route.name === "ALG" ? disc : "M-11,0L0,-11L11,0L0,11z");
    this.element.setAttribute("aria-label", `Map of ${route.name}'s server`);
    this.layers.labels.replaceChildren();
    this.drawNodes(time);
    this.drawTrail(route, time, leg);
    // Distances take the place of revenues, or nobody could tell which number is which.
    const measuring = focus instanceof BoardNode && this.game.distances.length > 0;
    if (measuring) this.drawDistances(focus, time, room);
    this.drawArrows(this.arrows(route, rival, time, focus), !measuring && room);
    for (const node of new Set([...this.names.keys(), leg.to, leg.from])) {
      const label = this.names.get(node) || this.placeText(room, node, node.name);
      if (node.addedAt <= time || node === leg.to) this.write(label, "name");
    }
  }

  write(label, kind) {
    if (label) this.layers.labels.append(svg("text", { class: kind, x: label.x, y: label.y }, label.text));
  }

  hovered(subject) {
    const over = (event) => this.hover(subject, event);
    return { pointerenter: over, click: over, mouseleave: () => this.hover(null) };
  }

  drawNodes(time) {
    const known = this.game.nodes.filter((node) => node.addedAt <= time);
    if (known.length === this.known) return;
    this.known = known.length;
    const r = this.game.nodes.length > 200 ? 1.5 : 3.5;
    this.layers.nodes.replaceChildren(...known.map((node) => {
      const { x, y } = this.spots[node.id];
      const mark = node === this.game.origin
        ? svg("rect", { x: x - 4.5, y: y - 4.5, width: 9, height: 9 })
        : svg("circle", { cx: x, cy: y, r });
      return svg("g", { class: "node", "stroke-width": 4 * r, ...this.hovered(node) }, mark);
    }));
  }

  drawTrail(route, time, leg) {
    const empty = route.legs.filter((l) => l.start <= time && l.kind !== "ride" && l.from !== l.to);
    const lines = empty.slice(this.game.requests.length > FEW_ARROWS ? -2 : -6).map((each) =>
      svg("path", { class: each === leg ? "empty" : "empty past", d: this.curve(each).path() }));
    // The optimum knows the future, and may head for a node that is not there yet.
    const { x, y } = this.spots[leg.to.id];
    if (leg.to.addedAt > time) lines.push(svg("circle", { class: "ghost", cx: x, cy: y, r: 5 }));
    this.layers.trail.replaceChildren(...lines);
  }

  drawDistances(from, time, room) {
    const { game } = this;
    const others = game.nodes.filter((node) => node !== from && node.addedAt <= time);
    others.sort((a, b) => game.distance(from, a) - game.distance(from, b));
    for (const node of others.slice(0, 200)) {
      this.write(this.placeText(room, node, game.formatTime(game.distance(from, node))), "distance");
    }
  }

  /** The arrows to draw, the most important first. Each has rides of one pair and one state. */
  arrows(route, rival, time, focus) {
    const groups = { riding: new Map(), served: new Map(), waiting: new Map() };
    const counts = { riding: 0, served: 0, waiting: 0 };
    for (const ride of this.game.richestFirst.filter((each) => each.release <= time)) {
      const leg = route.rides.get(ride);
      const state = !leg || time < leg.start ? "waiting" : time < leg.end ? "riding" : "served";
      const arrow = groups[state].get(ride.pair) ?? { state, rides: [], rank: 0 };
      groups[state].set(ride.pair, arrow);
      counts[state] += 1;
      arrow.rides.push(ride);
      arrow.focus ||= ride === focus;
      // First come the rides served last, and of those waiting, the ones that a server wants.
      const rank = state === "served" ? leg.end : 2 * rival.rides.has(ride) + Boolean(leg);
      arrow.rank = Math.max(arrow.rank, rank);
    }
    const share = this.room.width < 450 ? 0.5 : 1;
    const all = Object.values(groups).reduce((sum, group) => sum + group.size, 0);
    const few = all <= FEW_ARROWS * share;
    const some = groups.waiting.size > MOST_ARROWS ? ", not all drawn" : "";
    this.footnote.textContent = `${counts.served} served, ${counts.waiting} waiting${some}`;
    return Object.entries(groups).flatMap(([state, group]) => [...group.values()]
      .sort((a, b) => b.rank - a.rank)
      .map((arrow) => ({ ...arrow, vital: few || arrow.focus || state === "riding" }))
      .map((arrow, n) => ({ ...arrow, bold: arrow.vital || n < MOST_BOLD[state] * share }))
      .filter((arrow, n) => arrow.bold || n < MOST_ARROWS));
  }

  drawArrows(arrows, room) {
    const top = this.game.richestFirst[0]?.revenue || 1;
    const drawn = arrows.map(({ state, rides, bold, vital, focus }) => {
      const [ride] = rides;
      const curve = this.curve(ride, Number(state === "waiting" && ride.pair.requestCount > 1));
      const width = bold ? 1.1 + 1.5 * Math.sqrt(ride.revenue / top) : 1;
      const kind = `${state} ${bold ? "" : "faint"} ${focus ? "focus" : ""}`;
      if (bold && room) this.drawRevenue(rides, curve, kind, room, vital);
      const attributes = { class: `ride ${kind}`, "stroke-width": width, ...this.hovered(rides) };
      return svg("g", attributes, curve.shapes(5 + 2 * width));
    });
    this.layers.rides.replaceChildren(...drawn.reverse());
  }

  drawRevenue(rides, curve, kind, room, vital) {
    const pay = this.game.formatRevenue(rides[0].revenue);
    const alike = rides[0].revenue === rides.at(-1).revenue;
    const several = alike ? `${rides.length} × ${pay}` : `${pay}, ${rides.length - 1} more`;
    const text = (kind.includes("served") ? "✓ " : "") + (rides.length > 1 ? several : pay);
    const w = text.length * LETTER + 10;
    const beside = (share, by) => {
      const { x, y } = curve.at(share);
      return { x: x + curve.side.x * by * (w / 2 + 6), y: y + curve.side.y * by * 14 };
    };
    // A label sits on its arrow, unless it would hide the arrow or the server on it.
    const on = curve.length > w + 50 && !kind.includes("riding") ? [0.5, 0.36, 0.64] : [];
    const off = [1.2, -1.2, 1.9, -2.1].map((by) => beside(0.5, by));
    const spots = [...on.map((share) => curve.at(share)), ...off];
    const box = room.claim(spots, w, 17, vital);
    if (!box) return;
    this.layers.labels.append(svg("g", { class: `revenue ${kind}` },
      svg("rect", { x: box.x - w / 2, y: box.y - 8, width: w, height: 16, rx: 8 }),
      svg("text", { x: box.x, y: box.y }, text)));
  }
}
