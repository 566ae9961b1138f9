// The small marks that the timeline and its legend both draw.

/** A triangle with its tip at the point, so that it covers no bar that starts there. */
function releaseMark(x, y) {
  return svg("path", { class: "release", d: `M${x},${y}l-6,-4v8z` });
}

/** A pin that stands on a lane. Its head is above the lane, and hides no short ride. */
function decisionMark(x, y) {
  return svg("g", { class: "decision" }, [
    svg("path", { d: `M${x},${y}v-12` }),
    svg("circle", { cx: x, cy: y - 12, r: 1.6 }),
  ]);
}

function turnMark(x, y) {
  return svg("path", { class: "turn", d: `M${x - 4},${y - 4}l8,8m0,-8l-8,8` });
}

function overrulingMark(x, y) {
  return svg("path", { class: "overruled", d: `M${x},${y - 4}l4,7h-8z` });
}
