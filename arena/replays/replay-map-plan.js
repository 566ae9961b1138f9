// What both maps share at one size: the nodes' places and names, and the curves.

/** Nodes with names this short are discs with the name inside, if there is room. */
const MAX_INSIDE_NAME_LENGTH = 2;
const MAX_MAP_NAME_LENGTH = 18;
const NODE_RADIUS = { named: 11, dot: 3.5, tiny: 1.5 };
/** The square pixels that a map needs for each node, or each letter of a name. */
const AREA_NEEDED = { namedNode: 3000, dot: 1200, letter: 900 };
/** How far an arrow's middle is from the straight line, where it would hide another. */
const BEND = { twoWay: 14, emptyBesideRide: 20, emptyTwoWay: 9 };
const LOOP_SIZE = 30;
const TEXT_HEIGHT = 13;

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

  /** Return the curve of an empty drive, clear of the rides between its nodes. */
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
