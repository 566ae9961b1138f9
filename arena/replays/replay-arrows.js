// Choose the arrows to show at one time, and draw an arrow and its label.

/** Up to this many arrows are all bold and labelled. */
const FEW_ARROWS = { schematic: 60, geographic: 24 };
/** Of more than a few, only this many of each state are. */
const MAX_BOLD_ARROWS = { riding: 1, served: 4, waiting: 10 };
const MAX_ARROWS_OF_A_STATE = 120;
/** An arrow has the colour of the first of these states that a request of it is in. */
const REQUEST_STATES = ["riding", "served", "waiting"];
const CHIP = { height: 16, padding: 5 };

/** All the released requests from one node to another. */
class Arrow {
  constructor(connection) {
    this.connection = connection;
    this.byState = { riding: [], served: [], waiting: [] };
    /** Arrows of one state with a higher priority are drawn bold first. */
    this.priority = 0;
    this.focus = null;
    this.bold = false;
  }

  get states() {
    return REQUEST_STATES.filter((state) => this.byState[state].length > 0);
  }

  get state() {
    return this.states[0];
  }

  get requests() {
    return this.states.flatMap((state) => this.byState[state]);
  }
}

function requestState(request, route, time) {
  const ride = route.rides.get(request);
  if (!ride || time < ride.start) return "waiting";
  return time < ride.end ? "riding" : "served";
}

/** Return an arrow for each pair of nodes that has a released request at `time`. */
function arrowsAt(game, route, rival, time, focus) {
  const arrows = new Map();
  for (const request of game.richestFirst) {
    if (request.release > time) continue;
    const { connection } = request;
    if (!arrows.has(connection)) arrows.set(connection, new Arrow(connection));
    const arrow = arrows.get(connection);
    const state = requestState(request, route, time);
    arrow.byState[state].push(request);
    if (request === focus) arrow.focus = state;
    // The latest served matter most. Of the waiting, those that a server will take do.
    const wanted = 2 * rival.rides.has(request) + route.rides.has(request);
    const priority = state === "served" ? route.rides.get(request).end : wanted;
    arrow.priority = Math.max(arrow.priority, priority);
  }
  return [...arrows.values()];
}

/** Mark the bold arrows, and return those to draw, the most important first. */
function chooseArrows(arrows, game, narrow) {
  const share = narrow && !game.schematic ? 0.5 : 1;
  const few = share * (game.schematic ? FEW_ARROWS.schematic : FEW_ARROWS.geographic);
  const chosen = [];
  for (const state of REQUEST_STATES) {
    const ofState = arrows.filter((arrow) => arrow.state === state);
    ofState.sort((a, b) => b.priority - a.priority);
    for (const [rank, arrow] of ofState.entries()) {
      const important = rank < share * MAX_BOLD_ARROWS[state] || arrow.focus !== null;
      arrow.bold = important || arrows.length <= few;
      if (arrow.focus) chosen.unshift(arrow);
      else if (rank < MAX_ARROWS_OF_A_STATE) chosen.push(arrow);
    }
  }
  return chosen;
}

/** Return the line and the head of an arrow that stops `gap` short of its nodes. */
function arrowShapes(curve, gap, headLength) {
  const start = curve.shareAwayFrom(0, gap);
  const neck = curve.shareAwayFrom(1, gap + headLength);
  const base = curve.at(neck);
  const direction = directionTo(base, curve.at(curve.shareAwayFrom(1, gap)));
  const corners = [
    moved(base, direction, headLength),
    moved(base, leftOf(direction), 0.42 * headLength),
    moved(base, leftOf(direction), -0.42 * headLength),
  ];
  const points = corners.map(({ x, y }) => `${x},${y}`).join(" ");
  const d = curve.path(start, neck);
  return [
    svg("path", { class: "reach", d }),
    svg("path", { class: "line", d }),
    svg("polygon", { class: "head", points }),
  ];
}

/** Say what some requests pay: "100", "3 × 100" or "2 for 199". */
function payText(requests, game) {
  const first = requests[0].revenue;
  if (requests.length === 1) return game.formatRevenue(first);
  if (requests.every((request) => request.revenue === first)) {
    return `${requests.length} × ${game.formatRevenue(first)}`;
  }
  const total = requests.reduce((sum, request) => sum + request.revenue, 0);
  return `${requests.length} for ${game.formatRevenue(total)}`;
}

/** An arrow's label: a stack of chips, one for each state that its requests are in. */
class ArrowLabel {
  constructor(arrow, game, textWidth) {
    this.chips = arrow.states.map((state) => {
      const pay = payText(arrow.byState[state], game);
      const text = state === "served" ? `✓ ${pay}` : pay;
      const className = `revenue ${state} ${arrow.focus === state ? "focus" : ""}`;
      return { text, className, width: textWidth(text) + 2 * CHIP.padding };
    });
    this.size = {
      width: Math.max(...this.chips.map((chip) => chip.width)),
      height: this.chips.length * (CHIP.height + 1),
    };
  }

  drawAt({ x, y }) {
    return this.chips.map(({ text, className, width }, index) => {
      const { height } = CHIP;
      const middle = y + (index - (this.chips.length - 1) / 2) * (height + 1);
      const corner = { x: x - width / 2, y: middle - height / 2 };
      return svg("g", { class: className }, [
        svg("rect", { ...corner, width, height, rx: height / 2 }),
        svg("text", { x, y: middle }, text),
      ]);
    });
  }
}
