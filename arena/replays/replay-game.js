// The match as objects, made from the JSON that page.py writes. Times are in ticks.

const NAME_LENGTH = 30;

/** A node of the board. `x` and `y` lie between 0 and 1. */
class BoardNode {
  constructor([name, addedAt, x, y], id) {
    this.id = id;
    this.name = name;
    this.shortName = shorten(name, NAME_LENGTH);
    this.addedAt = addedAt;
    this.x = x;
    this.y = y;
  }
}

function pairKey(from, to) {
  return `${from.id} ${to.id}`;
}

/** One server's whole game. See `Route` in routes.py. */
class Route {
  constructor(data, game) {
    this.name = data.name;
    this.score = data.score;
    this.proved = data.proved;
    this.limit = data.limit;
    this.totals = data.totals.map(([time, total]) => ({ time, total }));
    this.legs = data.legs.map(([kind, start, end, from, to, request, turnsFrom]) => ({
      kind,
      start,
      end,
      from: game.nodes[from],
      to: game.nodes[to],
      request: game.requests[request],
      turnsFrom: game.requests[turnsFrom],
    }));
    const rides = this.legs.filter((leg) => leg.kind === "ride");
    /** For each request that this server picked up, the leg that carried it. */
    this.rides = new Map(rides.map((leg) => [leg.request, leg]));
    this.emptyDrives = this.legs.filter((leg) =>
      ["move", "approach"].includes(leg.kind),
    );
    this.emptyPairs = new Set(this.emptyDrives.map((leg) => pairKey(leg.from, leg.to)));
    this.turns = this.emptyDrives.filter((leg) => leg.turnsFrom);

    // Only an optimum has these, since they compare it with the algorithm.
    this.missed = data.missed ?? [];
    this.rows = (data.rows ?? []).map(({ requests, pay }) => ({
      requests: requests.map((id) => game.requests[id]),
      pay: pay.replace(" x ", " × "),
    }));
  }

  get finalTotal() {
    return this.totals.at(-1).total;
  }

  drivesEmpty(from, to) {
    return this.emptyPairs.has(pairKey(from, to));
  }

  legAt(time) {
    return lastUpTo(this.legs, time, (leg) => leg.start);
  }

  totalAt(time) {
    return lastUpTo(this.totals, time, (step) => step.time).total;
  }
}

/** The board, the requests and the routes, with the sentences that describe them. */
class Game {
  constructor(data) {
    this.limit = data.limit;
    this.segment = data.segment;
    this.earlyLimit = data.limit - 2 * data.segment;
    /** Nothing happens before this time, so the timeline leaves it out. */
    this.chartStart = data.chartStart;
    this.scale = data.scale;
    this.distances = data.distances;
    this.nodes = data.nodes.map((row, id) => new BoardNode(row, id));
    this.origin = this.nodes[data.origin];
    this.schematic = data.schematic;
    /** Requests between the same two nodes share a connection, drawn as one arrow. */
    this.connections = new Map();
    this.requests = data.requests.map((row, id) => this.readRequest(row, id));
    this.richestFirst = [...this.requests].sort((a, b) => b.revenue - a.revenue);
    this.algorithmLabel = data.player;
    this.algorithm = new Route(data.algorithm, this);
    this.decisionTimes = data.decisions;
    this.overrulings = data.overrulings;
    this.optima = data.optima.map((route) => new Route(route, this));
    this.firstOptimum = this.optima.find((route) => route.name === data.shown);
  }

  readRequest([source, destination, release, revenue, length], id) {
    const from = this.nodes[source];
    const to = this.nodes[destination];
    if (!this.hasRide(from, to)) this.connections.set(pairKey(from, to), { from, to });
    const connection = this.connections.get(pairKey(from, to));
    return { id, from, to, release, revenue, length, connection };
  }

  hasRide(from, to) {
    return this.connections.has(pairKey(from, to));
  }

  /** False on a board that is too large for the page to hold its distances. */
  get hasDistances() {
    return this.distances.length > 0;
  }

  distance(a, b) {
    if (a === b) return 0;
    return this.distances[Math.max(a.id, b.id)][Math.min(a.id, b.id)];
  }

  formatTime(ticks) {
    return String(Number((ticks / this.scale.time).toFixed(3)));
  }

  formatRevenue(units) {
    // Fifteen digits hide the noise of dividing in floating point.
    return String(Number((units / this.scale.revenue).toPrecision(15)));
  }

  describeRequest({ id, from, to, revenue }) {
    const ends = `${from.shortName} → ${to.shortName}`;
    return `#${id} ${ends}, pays ${this.formatRevenue(revenue)}`;
  }

  /** Return, in order, every time at which the board or one of the routes changes. */
  eventTimes(routes) {
    const legs = routes.flatMap((route) => route.legs);
    const times = new Set([
      0,
      Math.max(0, this.earlyLimit),
      this.limit,
      ...this.nodes.map((node) => node.addedAt),
      ...this.requests.map((request) => request.release),
      ...this.overrulings.map((overruling) => overruling.time),
      ...legs.flatMap((leg) => [leg.start, leg.end]),
    ]);
    return [...times].filter((time) => time <= this.limit).sort((a, b) => a - b);
  }

  /** Say what the adversary did at one tick. */
  describeAdversary(time) {
    const parts = [];
    const released = this.richestFirst.filter((request) => request.release === time);
    if (released.length > 0) {
      const others = released.length > 1 ? `, and ${released.length - 1} more` : "";
      parts.push(`released ${this.describeRequest(released[0])}${others}`);
    }
    const added = this.nodes.filter((node) => node.addedAt === time);
    if (time > 0 && added.length > 0) {
      const names = added.map((node) => node.shortName);
      parts.push(`added ${listSome(names, 4)}`);
    }
    return parts.join("; ");
  }

  /** Say what a server is doing. */
  describeServer(route, time) {
    const { kind, end, to, request, turnsFrom } = route.legAt(time);
    if (kind === "failed") return "failed, and forfeits its revenue";
    const late = end > route.limit;
    if (time >= route.limit && !late) {
      const limitName = route.limit < this.limit ? "T − 2X" : "T";
      return `stopped at ${limitName} = ${this.formatTime(route.limit)}`;
    }
    if (kind === "wait") return `waiting at ${to.shortName}`;
    const until = `until ${this.formatTime(end)}${late ? ", too late" : ""}`;
    if (kind === "ride") return `carrying ${this.describeRequest(request)}, ${until}`;
    let target = to.shortName;
    if (kind === "approach") target += ` for #${request.id}`;
    else if (request) target += `, the source of #${request.id}`;
    const verb = turnsFrom ? `turned from #${turnsFrom.id}` : "driving empty";
    return `${verb} to ${target}, ${until}`;
  }
}
