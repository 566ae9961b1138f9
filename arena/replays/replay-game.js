// The match's data as objects, and what the map and the timeline both need.

/** Make an element. Children that are strings become text, so a name is never read as markup. */
function make(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else element.setAttribute(key, value);
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}
const html = (tag, attributes = {}, ...children) =>
  make(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  make(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const listed = (items, most) =>
  items.slice(0, most).join(", ") + (items.length > most ? ` and ${items.length - most} more` : "");

/** The last item whose key is at most `time`, in a list sorted by that key. */
function latest(items, time, key) {
  let low = 0;
  for (let high = items.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= time) low = middle;
    else high = middle;
  }
  return items[low];
}

class Place {
  constructor([name, added, x, y], id) {
    Object.assign(this, { id, name, added, x, y });
  }
}

class Route {
  constructor(data, game) {
    Object.assign(this, data);
    this.legs = data.legs.map(([kind, start, end, from, to, request]) => ({
      kind, start, end, from: game.nodes[from], to: game.nodes[to], ride: game.rides[request],
    }));
    const carried = this.legs.filter((leg) => leg.kind === "ride");
    this.carried = new Map(carried.map((leg) => [leg.ride, leg]));
  }

  legAt(time) {
    return latest(this.legs, time, (leg) => leg.start);
  }

  totalAt(time) {
    return latest(this.totals, time, ([when]) => when)[1];
  }
}

class Game {
  constructor(data) {
    Object.assign(this, data);
    this.nodes = data.nodes.map((node, id) => new Place(node, id));
    this.origin = this.nodes[data.origin];
    const pairs = new Map();
    this.rides = data.requests.map(([from, to, release, revenue, length], id) => {
      // Rides between the same two nodes share a `pair`, and are drawn as one arrow.
      const pair = pairs.get(`${from} ${to}`) ?? { rides: 0 };
      pairs.set(`${from} ${to}`, pair);
      pair.rides += 1;
      return { id, from: this.nodes[from], to: this.nodes[to], release, revenue, length, pair };
    });
    this.richest = [...this.rides].sort((a, b) => b.revenue - a.revenue);
    this.algorithm = new Route(data.algorithm, this);
    this.optima = data.optima.map((route) => new Route(route, this));
    this.earlyLimit = this.limit - 2 * this.segment;
  }

  /** Undefined on a board too large for the page to hold its distances. */
  distance(a, b) {
    return a === b ? 0 : this.distances[Math.max(a.id, b.id)]?.[Math.min(a.id, b.id)];
  }

  time(ticks) {
    return String(Number((ticks / this.scale.time).toFixed(3)));
  }

  money(units) {
    return String(Number((units / this.scale.revenue).toPrecision(15)));
  }

  describe(ride) {
    const ends = `${shorten(ride.from.name, 30)} → ${shorten(ride.to.name, 30)}`;
    return `#${ride.id} ${ends}, pays ${this.money(ride.revenue)}`;
  }

  /** Every time at which something happens to the board or to one of the routes, in order. */
  events(routes) {
    const times = new Set([
      0, this.limit, Math.max(0, this.earlyLimit),
      ...this.nodes.map((node) => node.added),
      ...this.rides.map((ride) => ride.release),
      ...routes.flatMap((route) => route.legs.flatMap((leg) => [leg.start, leg.end])),
    ]);
    return [...times].filter((time) => time <= this.limit).sort((a, b) => a - b);
  }

  /** What the adversary did on one tick. */
  news(time) {
    const nodes = this.nodes.filter((node) => time > 0 && node.added === time);
    const rides = this.richest.filter((ride) => ride.release === time);
    const others = rides.length > 1 ? `, and ${rides.length - 1} more` : "";
    return [
      rides.length && `released ${this.describe(rides[0])}${others}`,
      nodes.length && `added ${listed(nodes.map((node) => shorten(node.name, 20)), 4)}`,
    ].filter(Boolean).join("; ");
  }

  /** What a server is doing. */
  status(route, time) {
    const { kind, end, to, ride } = route.legAt(time);
    const place = shorten(to.name, 30);
    if (kind === "failed") return "failed, and forfeits its revenue";
    if (time >= route.limit && end <= route.limit) {
      return `stopped at ${route.limit < this.limit ? "T − 2X" : "T"} = ${this.time(route.limit)}`;
    }
    const until = `until ${this.time(end)}${end > route.limit ? ", too late" : ""}`;
    if (kind === "wait") return `waiting at ${place}`;
    if (kind === "ride") return `carrying ${this.describe(ride)}, ${until}`;
    return `driving empty to ${place}${ride ? ` for #${ride.id}` : ""}, ${until}`;
  }
}
