// One server's map. It is drawn in pixels, so that text keeps its size on a phone.

const NARROW_MAP_WIDTH = 450;
const MAX_EMPTY_DRIVES = { schematic: 12, geographic: 2 };
const MAX_DISTANCE_LABELS = 200;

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
