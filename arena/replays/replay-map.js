// One server's map. It is drawn in pixels, so that text keeps its size on a phone.

const NARROW_MAP_WIDTH = 450;
/** Nodes with names this short are discs with the name inside, if there is room. */
const MAX_INSIDE_NAME_LENGTH = 2;
const MAX_MAP_NAME_LENGTH = 18;
const NODE_RADIUS = { named: 11, dot: 3.5, tiny: 1.5 };
/** The square pixels that a map must have for each node, or for each letter of a name. */
const AREA_NEEDED = { namedNode: 3000, dot: 1200, letter: 900 };
/** How far an arrow's middle is from the straight line, where it would hide another. */
const BEND = { twoWay: 14, emptyBesideRide: 20, emptyTwoWay: 9 };
const LOOP_SIZE = 30;
const MAX_EMPTY_DRIVES = { schematic: 12, geographic: 2 };
const MAX_DISTANCE_LABELS = 200;
const TEXT_HEIGHT = 13;

/** What the two maps share at one size: the nodes' places, their names, the curves. */
class MapPlan {
  /** `textWidth` measures labels. */
  constructor(game, { width, height, points }, textWidth) {
    this.game = game;
    this.width = width;
    this.height = height;
    this.points = points;
    this.textWidth = textWidth;

    const areaPerNode = (width * height) / points.length;
    const shortNames = game.nodes.every(
      ({ name }) => name.length <= MAX_INSIDE_NAME_LENGTH,
    );
    this.namesInside =
      game.schematic && shortNames && areaPerNode >= AREA_NEEDED.namedNode;
    if (this.namesInside) this.radius = NODE_RADIUS.named;
    else if (areaPerNode >= AREA_NEEDED.dot) this.radius = NODE_RADIUS.dot;
    else this.radius = NODE_RADIUS.tiny;

    // Among tiny dots, a label that avoided them all would find no room.
    const avoided = this.radius === NODE_RADIUS.tiny ? [] : points;
    const side = 2 * this.radius + (this.namesInside ? 10 : 4);
    /** The boxes that are taken at all times. */
    this.fixedBoxes = avoided.map((point) => squareAround(point, side));
    /** For each node whose name is always shown beside it, that name's box. */
    this.nameBoxes = new Map();
    if (!this.namesInside) this.placeNames();
  }

  placeNames() {
    const { game, width, height } = this;
    const letters = game.nodes.reduce((sum, node) => sum + mapName(node).length + 2, 0);
    const allFit = letters * AREA_NEEDED.letter < width * height || game.schematic;
    const curves = game.schematic
      ? [...game.connections.values()].map((each) => this.rideCurve(each))
      : [];
    const lines = curves.map((curve) => lineToAvoid(curve, 1));
    const space = new LabelSpace(width, height, this.fixedBoxes, lines);
    for (const node of allFit ? game.nodes : [game.origin]) {
      const box = this.claimBeside(node, mapName(node), space);
      if (box) this.nameBoxes.set(node, box);
    }
    this.fixedBoxes = space.boxes;
  }

  /** Claim a place for some text beside a node, and return its box, or else null. */
  claimBeside(node, text, space) {
    const size = { width: this.textWidth(text) + 2, height: TEXT_HEIGHT };
    const gap = this.radius + 7;
    const point = this.points[node.id];
    const places = [gap, gap + 9].flatMap((each) => placesAround(point, size, each));
    return space.claim(places, size);
  }

  /** Return the curve of the rides between two nodes. */
  rideCurve({ from, to }) {
    const [a, b] = [this.points[from.id], this.points[to.id]];
    if (from === to) return Curve.loop(a, this.openDirection(from), LOOP_SIZE);
    return Curve.arc(a, b, this.game.hasRide(to, from) ? BEND.twoWay : 0);
  }

  /** Return the curve of an empty drive, which keeps clear of rides between its nodes. */
  driveCurve({ from, to }, route) {
    const { game } = this;
    const rides = game.hasRide(from, to) + game.hasRide(to, from);
    let bend = 0;
    if (rides === 2) bend = BEND.twoWay + BEND.emptyBesideRide;
    else if (rides === 1) bend = BEND.emptyBesideRide;
    else if (route.drivesEmpty(to, from)) bend = BEND.emptyTwoWay;
    return Curve.arc(this.points[from.id], this.points[to.id], bend);
  }

  /** Return the direction in which a loop has the most room around a node. */
  openDirection(node) {
    const point = this.points[node.id];
    const others = [...this.game.connections.values()]
      .filter(({ from, to }) => from !== to && (from === node || to === node))
      .map(({ from, to }) => this.points[(from === node ? to : from).id]);
    const room = (direction) => {
      const tip = moved(point, direction, LOOP_SIZE + CHIP.height);
      const toEdge = Math.min(tip.x, tip.y, this.width - tip.x, this.height - tip.y);
      const toRides = others.map((other) => distanceToSegment(tip, point, other));
      return Math.min(toEdge + LOOP_SIZE, ...toRides);
    };
    return DIRECTIONS_AROUND_NODE.reduce((a, b) => (room(b) > room(a) ? b : a));
  }
}

function mapName(node) {
  return shorten(node.name, MAX_MAP_NAME_LENGTH);
}

function lineToAvoid(curve, weight) {
  return { owner: curve, points: curve.points(6), weight };
}

class MapView {
  /** `onHover(subject, event)` is told of the node or requests under the pointer. */
  constructor(game, onHover) {
    this.game = game;
    this.onHover = onHover;
    this.driveLayer = svg("g");
    this.rideLayer = svg("g");
    this.server = svg("path", { class: "server" });
    this.nodeLayer = svg("g");
    this.labelLayer = svg("g");
    this.element = svg("svg", { class: "map", role: "img" }, [
      this.driveLayer,
      this.rideLayer,
      this.server,
      this.nodeLayer,
      this.labelLayer,
    ]);
    this.footnote = html("div", { class: "footnote" });
  }

  setPlan(plan) {
    this.plan = plan;
    this.element.setAttribute("viewBox", `0 0 ${plan.width} ${plan.height}`);
    this.drawnScene = [];
    this.drawnNodeCount = 0;
  }

  /** Between two events only the server moves, so nothing else is drawn again. */
  show(route, rival, { time, eventTime, focus }) {
    const scene = [route, rival, eventTime, focus];
    if (scene.some((part, index) => part !== this.drawnScene[index])) {
      this.draw(route, rival, eventTime, focus);
      this.drawnScene = scene;
    }
    this.moveServer(route, time);
  }

  moveServer(route, time) {
    const { plan } = this;
    const leg = route.legAt(time);
    const underWay = leg.from !== leg.to && leg.start < time && time < leg.end;
    let point = plan.points[(time < leg.end ? leg.from : leg.to).id];
    if (underWay) {
      const curve =
        leg.kind === "ride" ? plan.rideCurve(leg) : plan.driveCurve(leg, route);
      point = curve.at((time - leg.start) / (leg.end - leg.start));
    }
    // At a node, the server is a ring around it.
    const r = underWay ? 8 : Math.max(8, plan.radius + 4);
    const disc = `M${-r},0a${r},${r} 0 1,0 ${2 * r},0a${r},${r} 0 1,0 ${-2 * r},0`;
    this.server.setAttribute("d", disc);
    this.server.setAttribute("transform", `translate(${point.x},${point.y})`);
    this.server.classList.toggle("loaded", leg.kind === "ride" && time < leg.end);
  }

  draw(route, rival, time, focus) {
    const { game, plan } = this;
    const leg = route.legAt(time);
    this.element.setAttribute("aria-label", `Map of ${route.name}'s server`);
    this.drawNodes(time);
    const drives = this.drawEmptyDrives(route, time);
    const allArrows = arrowsAt(game, route, rival, time, focus);
    const arrows = chooseArrows(allArrows, game, plan.width < NARROW_MAP_WIDTH);
    for (const arrow of arrows) arrow.curve = plan.rideCurve(arrow.connection);
    this.drawArrows(arrows);
    this.writeFootnote(allArrows, arrows.length < allArrows.length);

    const bold = arrows.filter((arrow) => arrow.bold);
    const space = new LabelSpace(plan.width, plan.height, plan.fixedBoxes, [
      ...bold.map((arrow) => lineToAvoid(arrow.curve, 1)),
      ...drives.map((drive) => lineToAvoid(drive.curve, 0.25)),
    ]);
    this.labelLayer.replaceChildren();
    // Distances replace the other numbers, or nobody could tell which is which.
    if (focus instanceof BoardNode && game.hasDistances) {
      this.labelDistances(focus, time, space);
    } else {
      for (const arrow of bold) this.labelArrow(arrow, space);
      for (const drive of drives) this.labelDrive(drive, space);
    }
    if (!plan.namesInside) this.labelNodes(leg, time, space);
  }

  /** Return the listeners that report `subject` as being under the pointer. */
  hoverListeners(subject) {
    const enter = (event) => this.onHover(subject, event);
    return { pointerenter: enter, click: enter, mouseleave: () => this.onHover(null) };
  }

  drawNodes(time) {
    const known = this.game.nodes.filter((node) => node.addedAt <= time);
    if (known.length === this.drawnNodeCount) return;
    this.drawnNodeCount = known.length;
    this.nodeLayer.replaceChildren(...known.map((node) => this.nodeShape(node)));
  }

  nodeShape(node) {
    const { radius, points, namesInside } = this.plan;
    const { x, y } = points[node.id];
    const half = namesInside ? radius - 1 : NODE_RADIUS.dot + 1;
    const square = { x: x - half, y: y - half, width: 2 * half, height: 2 * half };
    const shape =
      node === this.game.origin
        ? svg("rect", { ...square, rx: namesInside ? 2 : 0 })
        : svg("circle", { cx: x, cy: y, r: radius });
    const name = namesInside && svg("text", { x, y }, node.name);
    // The stroke is invisible. It makes a small dot easier to point at.
    const attributes = { class: "node", "stroke-width": namesInside ? 0 : 4 * radius };
    return svg("g", { ...attributes, ...this.hoverListeners(node) }, shape, name);
  }

  /** Draw the latest empty drives. Return each one's curve, and when it was begun. */
  drawEmptyDrives(route, time) {
    const { game, plan } = this;
    const count = MAX_EMPTY_DRIVES[game.schematic ? "schematic" : "geographic"];
    const drives = new Map();
    for (const leg of route.emptyDrives
      .filter((each) => each.start <= time)
      .slice(-count)) {
      const key = pairKey(leg.from, leg.to);
      const starts = [...(drives.get(key)?.starts ?? []), leg.start];
      drives.set(key, {
        curve: plan.driveCurve(leg, route),
        starts,
        past: leg.end <= time,
      });
    }
    const shapes = [...drives.values()].map(({ curve, past }) => {
      const className = past ? "drive past" : "drive";
      return svg("g", { class: className }, arrowShapes(curve, plan.radius + 2, 7));
    });
    // The optimum knows the future, and may head for a node that is not there yet.
    const { to } = route.legAt(time);
    if (to.addedAt > time) {
      const { x, y } = plan.points[to.id];
      shapes.push(svg("circle", { class: "ghost", cx: x, cy: y, r: plan.radius + 1 }));
    }
    this.driveLayer.replaceChildren(...shapes);
    return [...drives.values()];
  }

  drawArrows(arrows) {
    const richest = this.game.richestFirst[0]?.revenue || 1;
    const shapes = arrows.map((arrow) => {
      const { requests, bold, state, focus, curve } = arrow;
      const width = bold ? 1.1 + 1.4 * Math.sqrt(requests[0].revenue / richest) : 1;
      const attributes = {
        class: `ride ${state} ${bold ? "" : "faint"} ${focus ? "focus" : ""}`,
        "stroke-width": width,
        ...this.hoverListeners(requests),
      };
      const gap = this.plan.radius + 2;
      return svg("g", attributes, arrowShapes(curve, gap, 5 + 2 * width));
    });
    // The most important come last, so that they are on top.
    this.rideLayer.replaceChildren(...shapes.reverse());
  }

  writeFootnote(arrows, someHidden) {
    const count = (state) =>
      arrows.reduce((sum, arrow) => sum + arrow.byState[state].length, 0);
    const counts = `${count("served")} served, ${count("waiting")} pending`;
    this.footnote.textContent = someHidden ? `${counts}, not all drawn` : counts;
  }

  labelArrow(arrow, space) {
    const { curve } = arrow;
    const label = new ArrowLabel(arrow, this.game, this.plan.textWidth);
    // A label sits on its arrow, unless it would hide the head or the server on it.
    const direction = directionTo(curve.start, curve.end);
    const needed = 2 * (halfExtent(label.size, direction) + this.plan.radius + 14);
    const longEnough = distanceBetween(curve.start, curve.end) >= needed;
    const riding = arrow.state === "riding";
    const places = placesBesideCurve(curve, label.size, riding ? 10 : 2);
    // A stack of chips would reach into the gap between an arrow and its reverse.
    const { from, to } = arrow.connection;
    const tooTall = label.chips.length > 1 && this.game.hasRide(to, from);
    if (longEnough && !riding && !tooTall) places.unshift(...placesOnCurve(curve));
    const box = space.claim(places, label.size, curve);
    if (box) this.labelLayer.append(...label.drawAt(box));
  }

  /** Write when the server set off on an empty drive. */
  labelDrive({ curve, starts }, space) {
    const times = starts.map((start) => this.game.formatTime(start));
    const text = `t=${listSome(times, 2)}`;
    const size = { width: this.plan.textWidth(text), height: TEXT_HEIGHT };
    const places = [...placesOnCurve(curve), ...placesBesideCurve(curve, size, 1)];
    this.write(text, "set-off", space.claim(places, size, curve));
  }

  labelDistances(from, time, space) {
    const { game } = this;
    const others = game.nodes.filter((node) => node !== from && node.addedAt <= time);
    others.sort((a, b) => game.distance(from, a) - game.distance(from, b));
    for (const node of others.slice(0, MAX_DISTANCE_LABELS)) {
      const text = game.formatTime(game.distance(from, node));
      this.write(text, "distance", this.plan.claimBeside(node, text, space));
    }
  }

  /** Write the names that are always shown, and those of the present leg's ends. */
  labelNodes(leg, time, space) {
    const { plan } = this;
    for (const node of new Set([...plan.nameBoxes.keys(), leg.to, leg.from])) {
      if (node.addedAt > time && node !== leg.to) continue;
      const name = mapName(node);
      const box = plan.nameBoxes.get(node) ?? plan.claimBeside(node, name, space);
      this.write(name, "name", box);
    }
  }

  /** Write text in a box. If there is no box, there was no room. */
  write(text, className, box) {
    if (!box) return;
    this.labelLayer.append(svg("text", { class: className, x: box.x, y: box.y }, text));
  }
}
