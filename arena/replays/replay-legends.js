// The keys to the maps and to the timeline.

/** Return a small picture, `width` pixels wide and 16 high, with its meaning. */
function legendEntry(meaning, width, className, ...shapes) {
  const size = { viewBox: `0 0 ${width} 16`, width, height: 16 };
  const picture = svg("svg", size, svg("g", { class: className }, ...shapes));
  return html("span", {}, picture, meaning);
}

function mapLegend() {
  const arrow = () => [
    svg("path", { class: "line", d: "M1,8H20", "stroke-width": 1.8 }),
    svg("path", { class: "head", d: "M28,8l-9,4v-8z" }),
  ];
  const square = svg("rect", { x: 1, y: 3, width: 10, height: 10 });
  const ring = svg("circle", { cx: 8, cy: 8, r: 5.5 });
  return html("div", { class: "legend" }, [
    legendEntry("pending request, with its revenue", 28, "ride waiting", arrow()),
    legendEntry("✓ served", 28, "ride served", arrow()),
    legendEntry("empty drive, begun at time t", 28, "drive", arrow()),
    legendEntry("server", 16, "server", ring),
    legendEntry("origin", 12, "node", square),
  ]);
}

function timelineLegend(game) {
  const line = (className) => svg("path", { class: className, d: "M0,8H24" });
  const bar = (className) => svg("path", { class: className, d: "M1,4h18v8H1z" });
  const hasLateRide = game.algorithm.legs.some(
    (leg) => leg.kind === "ride" && leg.end > game.limit,
  );
  const shownRequests = game.firstOptimum.rows.flatMap((row) => row.requests).length;
  return html("div", { class: "legend" }, [
    legendEntry("release", 10, "", releaseMark(8, 8)),
    legendEntry("carrying", 20, "", bar("carried")),
    hasLateRide && legendEntry("ends too late", 20, "", bar("late")),
    legendEntry("driving empty", 24, "", line("empty")),
    legendEntry("waiting", 24, "", line("wait")),
    legendEntry("decision", 10, "", decisionMark(5, 16)),
    game.algorithm.turns.length > 0 &&
      legendEntry("turns away from a request", 12, "", turnMark(6, 8)),
    game.overrulings.length > 0 &&
      legendEntry("advice overruled", 12, "", overrulingMark(6, 8)),
    game.chartStart > 0 &&
      html("span", {}, `Nothing happens before ${game.formatTime(game.chartStart)}.`),
    shownRequests < game.requests.length &&
      html("span", {}, `Only some of the ${game.requests.length} requests have a row.`),
  ]);
}
