// Find room for labels. A label never covers another label or a node: where there is no
// room for it, it is left out.

const LABEL_FONT_SIZE = 11;
const LABEL_GAP = 2;
/** A label would rather move this many places down its list than lie across a line. */
const CROSSED_LINE_PENALTY = 25;

const SHARES_ALONG_CURVE = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74];
const DIRECTIONS_AROUND_NODE = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
  [0.7, 0.7],
  [-0.7, 0.7],
  [0.7, -0.7],
  [-0.7, -0.7],
].map(([x, y]) => ({ x, y }));

/** Return a function that gives the width of bold label text in an element's font. */
function textMeasurer(element) {
  const context = document.createElement("canvas").getContext("2d");
  context.font = `700 ${LABEL_FONT_SIZE}px ${getComputedStyle(element).fontFamily}`;
  return (text) => context.measureText(text).width;
}

/** Return the places for a label of `size` around a point, `gap` away, best first. */
function placesAround(point, size, gap) {
  return DIRECTIONS_AROUND_NODE.map((direction) =>
    moved(point, direction, gap + halfExtent(size, direction)),
  );
}

function placesOnCurve(curve) {
  return SHARES_ALONG_CURVE.map((share) => curve.at(share));
}

/** Return the places for a label of `size` on either side of a curve, `gap` away. */
function placesBesideCurve(curve, size, gap) {
  return SHARES_ALONG_CURVE.flatMap((share) => {
    const left = curve.leftAt(share);
    const offset = gap + halfExtent(size, left);
    return [offset, -offset].map((distance) => moved(curve.at(share), left, distance));
  });
}

/** The parts of a panel that are taken. */
class LabelSpace {
  /** `boxes` may not be covered. `lines`, from `lineToAvoid`, had better not be. */
  constructor(width, height, boxes, lines) {
    this.width = width;
    this.height = height;
    this.boxes = [...boxes];
    this.lines = lines;
  }

  /**
   * Take the best free place for a label of `size`, and return its box, or else null.
   * The line whose owner is `owner` is the label's own, which it may cover.
   */
  claim(places, size, owner = null) {
    const width = size.width + LABEL_GAP;
    const height = size.height + LABEL_GAP;
    let best = { penalty: Infinity, box: null };
    for (const [rank, place] of places.entries()) {
      if (rank >= best.penalty) break;
      const x = clamp(place.x, width / 2, this.width - width / 2);
      const y = clamp(place.y, height / 2, this.height - height / 2);
      const box = { x, y, width, height };
      if (this.boxes.some((taken) => boxesOverlap(box, taken))) continue;
      const penalty = rank + CROSSED_LINE_PENALTY * this.linesThrough(box, owner);
      if (penalty < best.penalty) best = { penalty, box };
    }
    if (best.box) this.boxes.push(best.box);
    return best.box;
  }

  /** Add up the weights of the lines that pass through a box. */
  linesThrough(box, owner) {
    return this.lines
      .filter((line) => line.owner !== owner)
      .filter((line) => line.points.some((point) => boxContains(box, point)))
      .reduce((sum, line) => sum + line.weight, 0);
  }
}
