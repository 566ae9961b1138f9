// The box that describes the node or the arrow under the pointer.

const TOOLTIP_OFFSET = { x: 14, y: 24 };

class Tooltip {
  /** `root` is the element within which the tooltip is positioned. */
  constructor(game, root) {
    this.game = game;
    this.root = root;
    this.element = html("div", { class: "tip", role: "tooltip", hidden: "" });
  }

  hide() {
    this.element.hidden = true;
  }

  /** Show a node's true distance from each server. */
  showNode(node, routes, time, event) {
    const { game } = this;
    const lines = [];
    if (node.addedAt > 0) lines.push(`added at ${game.formatTime(node.addedAt)}`);
    if (game.hasDistances) {
      for (const route of routes) {
        const { to } = route.legAt(time);
        const distance = game.formatTime(game.distance(node, to));
        const where = `where ${route.name} is or is heading`;
        lines.push(`${distance} from ${to.shortName}, ${where}`);
      }
    } else {
      lines.push("This board is too large for all its distances.");
    }
    const heading = node === game.origin ? `${node.name} (origin)` : node.name;
    this.show(heading, lines, event);
  }

  /** Describe the first of an arrow's requests in full, and list the others. */
  showRequests([request, ...others], routes, event) {
    const { game } = this;
    const length = game.formatTime(request.length);
    const lines = [
      `length ${length}, released at ${game.formatTime(request.release)}`,
      ...routes.map((route) => this.describeFate(request, route)),
    ];
    if (others.length > 0) {
      const names = others.map(
        ({ id, revenue }) => `#${id} for ${game.formatRevenue(revenue)}`,
      );
      lines.push(`On the same arrow: ${listSome(names, 5)}`);
    }
    this.show(game.describeRequest(request), lines, event);
  }

  describeFate(request, route) {
    const ride = route.rides.get(request);
    if (!ride) return `${route.name} leaves it`;
    const start = this.game.formatTime(ride.start);
    const end = this.game.formatTime(ride.end);
    const late = ride.end > route.limit ? ", too late" : "";
    return `${route.name} carries it from ${start} to ${end}${late}`;
  }

  show(heading, lines, event) {
    const { element } = this;
    element.hidden = false;
    element.replaceChildren(
      html("b", {}, heading),
      ...lines.map((line) => html("div", {}, line)),
    );
    const bounds = this.root.getBoundingClientRect();
    const left = event.clientX - bounds.left + TOOLTIP_OFFSET.x;
    element.style.left = `${clamp(left, 0, bounds.width - element.offsetWidth)}px`;
    element.style.top = `${event.clientY - bounds.top + TOOLTIP_OFFSET.y}px`;
  }
}
