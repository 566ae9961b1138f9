// Decide where the nodes go in a panel of a given width.
//
// A board with real geography keeps the points that map_layout.py gave it. On a
// schematic one, such as a hunt's finding, the nodes are moved by simulated annealing,
// so that arrows are long enough for their labels, cross little and pass no node. The
// search is seeded, so a page looks the same every time.

/** Room around the nodes, for bent arrows and their labels. */
const MAP_MARGIN = { x: 32, y: 42 };
const MAP_HEIGHT = { min: 170, geographic: 440, schematic: 1100 };
/** A schematic map is `base` high, and has this many square pixels for each node. */
const SCHEMATIC_SIZE = { base: 200, areaPerNode: 6500 };
/** A little stretch fills the panel. More would mislead, or spoil the angles. */
const MAX_STRETCH = 1.4;
const MAX_ARRANGED_LINKS = 120;

const ANNEALING = {
  movesPerNode: 600,
  /** Small boards get several tries, which add up to about this many nodes. */
  nodesOverAllTries: 40,
  /** A hot start forgets its points. A warm one keeps their order, and tidies them. */
  hot: 1.5,
  warm: 0.15,
  cold: 0.01,
};

/** The distances in pixels below which two things get in each other's way. */
const CLEARANCE = { nodes: 56, nodeToLink: 34, labelWidth: 62, labelHeight: 26 };
const MIN_LINK_LENGTH = 95;
const MAX_LINK_LENGTH = 230;

/** What each blemish costs. */
const COST = {
  nodesNear: 2,
  nodesTouch: 30,
  linkTooShort: 25,
  linkLength: 1,
  linkSlanted: 0.15,
  twoWayUpright: 0.7,
  nodeOnLink: 9,
  crossing: 2,
  labelsMeet: 1.5,
};
/** How much each kind of link matters. "near" joins close nodes, and is not drawn. */
const LINK_WEIGHT = { ride: 1, empty: 0.3, near: 0.08 };

/** Return `{ width, height, points }`, with a point for each node. */
function layOutNodes(game, width) {
  const links = game.schematic ? findLinks(game) : [];
  if (!game.schematic || links.length > MAX_ARRANGED_LINKS) {
    const { spanX, spanY } = boundsOf(game.nodes);
    const trueHeight = (width * spanY) / (spanX || 1) + 2 * MAP_MARGIN.y;
    const height = Math.round(clamp(trueHeight, MAP_HEIGHT.min, MAP_HEIGHT.geographic));
    return { width, height, points: fitToPanel(game.nodes, width, height) };
  }
  const { base, areaPerNode } = SCHEMATIC_SIZE;
  // Each arrow beyond those of a simple chain needs about as much room as a node.
  const things = Math.max(game.nodes.length, game.connections.size);
  const idealHeight = base + (areaPerNode * things) / width;
  const height = Math.round(Math.min(idealHeight, MAP_HEIGHT.schematic));
  const search = new Arrangement(links, game.nodes.length, width, height);
  const arranged = search.bestFrom(snake(game, width, height));
  const fitted = fitToPanel(arranged, width, height, MAX_STRETCH);
  return { width, height, points: mirrored(fitted, game.origin.id, width, height) };
}

/**
 * Return points in rows that run to and fro, in the order in which the servers reach
 * the nodes. Most of a finding is one long chain of rides, which then crosses nothing.
 */
function snake(game, width, height) {
  const legs = [...game.optima[0].legs, ...game.algorithm.legs];
  const order = new Set([
    game.origin,
    ...legs.map((leg) => leg.to),
    ...game.requests.flatMap(({ from, to }) => [from, to]),
    ...game.nodes,
  ]);
  const columns = Math.max(2, Math.round(Math.sqrt((order.size * width) / height)));
  const rows = Math.ceil(order.size / columns);
  const points = [];
  for (const [index, node] of [...order].entries()) {
    const row = Math.floor(index / columns);
    const column = row % 2 === 0 ? index % columns : columns - 1 - (index % columns);
    points[node.id] = { x: (column * width) / columns, y: (row * height) / rows };
  }
  return fitToPanel(points, width, height);
}

/** Mirror a panel so that the origin is at its top left, where reading begins. */
function mirrored(points, originId, width, height) {
  const origin = points[originId];
  return points.map(({ x, y }) => ({
    x: origin.x > width / 2 ? width - x : x,
    y: origin.y > height / 2 ? height - y : y,
  }));
}

function boundsOf(points) {
  const xs = points.map((point) => point.x);
  const ys = points.map((point) => point.y);
  const left = Math.min(...xs);
  const top = Math.min(...ys);
  return { left, top, spanX: Math.max(...xs) - left, spanY: Math.max(...ys) - top };
}

/** Centre points in a panel, and enlarge them to fill it, by at most `maxScale`. */
function fitToPanel(points, width, height, maxScale = Infinity) {
  const { left, top, spanX, spanY } = boundsOf(points);
  const fitX = (width - 2 * MAP_MARGIN.x) / Math.max(spanX, 1e-6);
  const fitY = (height - 2 * MAP_MARGIN.y) / Math.max(spanY, 1e-6);
  const scaleX = Math.min(fitX, MAX_STRETCH * fitY, maxScale);
  const scaleY = Math.min(fitY, MAX_STRETCH * fitX, maxScale);
  return points.map(({ x, y }) => ({
    x: width / 2 + (x - left - spanX / 2) * scaleX,
    y: height / 2 + (y - top - spanY / 2) * scaleY,
  }));
}

/** Return one link for each pair of nodes that an arrow joins, or that are close. */
function findLinks(game) {
  const links = new Map();
  const longest = Math.max(1, ...game.distances.flat());
  const add = (kind, from, to) => {
    const [a, b] = [Math.min(from.id, to.id), Math.max(from.id, to.id)];
    if (a === b || links.has(`${a} ${b}`)) return;
    const share = game.hasDistances ? game.distance(from, to) / longest : 1;
    const twoWay = game.hasRide(from, to) && game.hasRide(to, from);
    links.set(`${a} ${b}`, { a, b, kind, weight: LINK_WEIGHT[kind], share, twoWay });
  };
  for (const { from, to } of game.requests) add("ride", from, to);
  for (const route of [game.algorithm, game.optima[0]]) {
    for (const { from, to } of route.emptyDrives) add("empty", from, to);
  }
  if (game.hasDistances) {
    for (const node of game.nodes) {
      const isNear = (other) =>
        other !== node && 2 * game.distance(node, other) < longest;
      const byDistance = (a, b) => game.distance(node, a) - game.distance(node, b);
      const [nearest] = game.nodes.filter(isNear).sort(byDistance);
      if (nearest) add("near", node, nearest);
    }
  }
  return [...links.values()];
}

/** Return a function that gives the same numbers in [0, 1) every time (Park-Miller). */
function seededRandom() {
  const modulus = 2 ** 31 - 1;
  let state = 20_191_213;
  return () => {
    state = (state * 48_271) % modulus;
    return state / modulus;
  };
}

/** Return 0 if `distance` is at least `wanted`, rising to 1 as it falls to 0. */
function shortfall(distance, wanted) {
  return distance < wanted ? (1 - distance / wanted) ** 2 : 0;
}

/** The search for points at which a schematic board is easy to read. */
class Arrangement {
  constructor(links, nodeCount, width, height) {
    this.drawnLinks = links.filter((link) => link.kind !== "near");
    this.linksAt = Array.from({ length: nodeCount }, (_, node) =>
      links.filter((link) => link.a === node || link.b === node),
    );
    this.width = width;
    this.height = height;
    const evenSpacing = Math.sqrt((width * height) / nodeCount);
    this.spacing = Math.min(evenSpacing, MAX_LINK_LENGTH);
    this.random = seededRandom();
    this.points = [];
  }

  /** Anneal from `start`, once warm and then hot, and return the best points. */
  bestFrom(start) {
    const tries = Math.ceil(ANNEALING.nodesOverAllTries / start.length);
    let best = { cost: Infinity };
    for (let attempt = 0; attempt < tries; attempt += 1) {
      this.points = [...start];
      this.anneal(attempt === 0 ? ANNEALING.warm : ANNEALING.hot);
      const cost = start.reduce((sum, _, node) => sum + this.costAt(node), 0);
      if (cost < best.cost) best = { cost, points: this.points };
    }
    return best.points;
  }

  anneal(firstTemperature) {
    const { points, random } = this;
    const moves = ANNEALING.movesPerNode * points.length;
    for (let move = 0; move < moves; move += 1) {
      const progress = move / moves;
      const cooling = (ANNEALING.cold / firstTemperature) ** progress;
      const node = move % points.length;
      const before = { point: points[node], cost: this.costAt(node) };
      points[node] = this.propose(before.point, progress);
      const worsening = this.costAt(node) - before.cost;
      const acceptance = Math.exp(-worsening / (firstTemperature * cooling));
      if (random() > acceptance) points[node] = before.point;
    }
  }

  /** Return a point near `point`. Steps shrink as the search goes on, but vary. */
  propose(point, progress) {
    const { random } = this;
    const reach = this.spacing * (0.05 + 2.5 * (1 - progress) * random() ** 2);
    const step = () => reach * (2 * random() - 1);
    return {
      x: clamp(point.x + step(), MAP_MARGIN.x, this.width - MAP_MARGIN.x),
      y: clamp(point.y + step(), MAP_MARGIN.y, this.height - MAP_MARGIN.y),
    };
  }

  /** Return the cost of all the blemishes that involve one node. */
  costAt(node) {
    const { points } = this;
    let cost = 0;
    for (let other = 0; other < points.length; other += 1) {
      if (other === node) continue;
      const distance = distanceBetween(points[node], points[other]);
      cost += COST.nodesNear * shortfall(distance, 1.2 * this.spacing);
      cost += COST.nodesTouch * shortfall(distance, CLEARANCE.nodes);
    }
    for (const link of this.drawnLinks) cost += this.costOfPassing(link, node);
    for (const link of this.linksAt[node]) {
      cost += this.costOfShape(link);
      if (link.kind !== "near") cost += this.costOfCollisions(link);
    }
    return cost;
  }

  costOfPassing(link, node) {
    if (link.a === node || link.b === node) return 0;
    const { points } = this;
    const distance = distanceToSegment(points[node], points[link.a], points[link.b]);
    const weight = Math.sqrt(link.weight);
    return COST.nodeOnLink * weight * shortfall(distance, CLEARANCE.nodeToLink);
  }

  costOfShape(link) {
    const [a, b] = [this.points[link.a], this.points[link.b]];
    const length = distanceBetween(a, b);
    // Longer trips get longer arrows, though not in proportion.
    const wanted = this.spacing * (0.75 + 0.4 * link.share);
    let cost = COST.linkLength * ((length - wanted) / this.spacing) ** 2;
    if (link.kind === "ride") {
      const { x, y } = directionTo(a, b);
      // A label is wider than it is tall, so a steep arrow may be shorter.
      const needed = MIN_LINK_LENGTH * (0.75 + 0.25 * Math.abs(x));
      cost += COST.linkTooShort * shortfall(length, needed);
      cost += COST.linkSlanted * Math.abs(2 * x * y);
      // The labels of an arrow and its reverse fit best one above the other.
      if (link.twoWay) cost += COST.twoWayUpright * y ** 2;
    }
    return link.weight * cost;
  }

  costOfCollisions(link) {
    const { points } = this;
    const [a, b] = [points[link.a], points[link.b]];
    let cost = 0;
    for (let node = 0; node < points.length; node += 1) {
      cost += this.costOfPassing(link, node);
    }
    for (const other of this.drawnLinks) {
      if (other === link) continue;
      const [c, d] = [points[other.a], points[other.b]];
      const weight = link.weight * other.weight;
      if (segmentsCross(a, b, c, d)) cost += COST.crossing * weight;
      // Labels sit at the middles of the links.
      const apartX = Math.abs(a.x + b.x - c.x - d.x) / 2 / CLEARANCE.labelWidth;
      const apartY = Math.abs(a.y + b.y - c.y - d.y) / 2 / CLEARANCE.labelHeight;
      cost += COST.labelsMeet * weight * Math.max(0, 1 - Math.max(apartX, apartY));
    }
    return cost;
  }
}
