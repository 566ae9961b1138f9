// Geometry in pixels. A point is `{ x, y }`, and a box is `{ x, y, width, height }`,
// where `x` and `y` are its centre.

function distanceBetween(a, b) {
  return Math.sqrt((b.x - a.x) ** 2 + (b.y - a.y) ** 2);
}

/** Return the point that lies a `share` of the way from `a` to `b`. */
function between(a, b, share) {
  return { x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share };
}

/** Return the vector of length 1 that points from `a` to `b`. */
function directionTo(a, b) {
  const length = distanceBetween(a, b) || 1;
  return { x: (b.x - a.x) / length, y: (b.y - a.y) / length };
}

function leftOf(direction) {
  return { x: direction.y, y: -direction.x };
}

function moved(point, direction, distance) {
  return { x: point.x + direction.x * distance, y: point.y + direction.y * distance };
}

function distanceToSegment(point, a, b) {
  const dx = b.x - a.x;
  const dy = b.y - a.y;
  const along =
    ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx ** 2 + dy ** 2 || 1);
  return distanceBetween(point, between(a, b, clamp(along, 0, 1)));
}

/** The sign of the result says on which side of the line from `a` to `b` `c` is. */
function sideOfLine(a, b, c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/** Whether the segments `a`-`b` and `c`-`d` cross between their ends. */
function segmentsCross(a, b, c, d) {
  return (
    sideOfLine(a, b, c) * sideOfLine(a, b, d) < 0 &&
    sideOfLine(c, d, a) * sideOfLine(c, d, b) < 0
  );
}

function squareAround({ x, y }, side) {
  return { x, y, width: side, height: side };
}

function boxesOverlap(a, b) {
  return (
    2 * Math.abs(a.x - b.x) < a.width + b.width &&
    2 * Math.abs(a.y - b.y) < a.height + b.height
  );
}

function boxContains(box, point) {
  return (
    2 * Math.abs(box.x - point.x) < box.width &&
    2 * Math.abs(box.y - point.y) < box.height
  );
}

/** Return how far a box must move in `direction` to clear its own centre. */
function halfExtent({ width, height }, direction) {
  return (Math.abs(direction.x) * width + Math.abs(direction.y) * height) / 2;
}

/** A cubic Bézier curve. */
class Curve {
  constructor(controlPoints) {
    this.controlPoints = controlPoints;
    this.start = controlPoints[0];
    this.end = controlPoints[3];
  }

  /** A curve from `a` to `b`, whose middle is `bend` left of the straight line. */
  static arc(a, b, bend) {
    const left = leftOf(directionTo(a, b));
    // The curve reaches three quarters of the way to its control points.
    const handle = (share) => moved(between(a, b, share), left, bend / 0.75);
    return new Curve([a, handle(1 / 3), handle(2 / 3), b]);
  }

  /** A loop from `point` back to itself, which sticks out by `size` in `direction`. */
  static loop(point, direction, size) {
    const tip = moved(point, direction, size / 0.75);
    const left = leftOf(direction);
    return new Curve([point, moved(tip, left, size), moved(tip, left, -size), point]);
  }

  at(share) {
    const [a, b, c, d] = this.controlPoints;
    const middle = between(b, c, share);
    const first = between(between(a, b, share), middle, share);
    const second = between(middle, between(c, d, share), share);
    return between(first, second, share);
  }

  leftAt(share) {
    return leftOf(directionTo(this.at(share - 0.01), this.at(share + 0.01)));
  }

  /** Return points along the curve, about `spacing` apart. */
  points(spacing) {
    const middle = this.at(0.5);
    const length =
      distanceBetween(this.start, middle) + distanceBetween(middle, this.end);
    const steps = Math.max(2, Math.ceil(length / spacing));
    return Array.from({ length: steps + 1 }, (_, step) => this.at(step / steps));
  }

  /** Return the share at which the curve is `distance` from one end, 0 or 1. */
  shareAwayFrom(end, distance) {
    const endPoint = this.at(end);
    let near = end;
    let far = 0.5;
    for (let round = 0; round < 10; round += 1) {
      const share = (near + far) / 2;
      if (distanceBetween(this.at(share), endPoint) < distance) near = share;
      else far = share;
    }
    return far;
  }

  /** Return SVG path data for the part between two shares. */
  path(from, to) {
    const steps = 16;
    const corners = Array.from({ length: steps + 1 }, (_, step) => {
      const { x, y } = this.at(from + ((to - from) * step) / steps);
      return `${x.toFixed(1)},${y.toFixed(1)}`;
    });
    return `M${corners.join("L")}`;
  }
}
