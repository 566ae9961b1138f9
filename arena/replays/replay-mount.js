// The page around the player, and `mount`, the one function that other scripts call.

const MAP_HELP =
  "The maps are not to scale: point at a node or an arrow for true distances. ";
const KEY_HELP =
  "Keys: space plays, ← → step by event (with Shift, by segment), Home, End, " +
  "O swaps the optimum.";

function header({ title, outline, failure, notes, scores }) {
  const scoreItems = scores.map(([name, figure, meaning]) =>
    html("div", { title: meaning }, html("dt", {}, name), html("dd", {}, figure)),
  );
  return html(
    "header",
    {},
    html("div", {}, html("h1", {}, title), html("p", {}, outline)),
    failure && failureBox(failure),
    html("dl", {}, scoreItems),
    notes.map((note) => html("p", { class: "note" }, note)),
  );
}

function failureBox({ message, traceback }) {
  return html("div", { class: "failure", role: "alert" }, [
    html("b", {}, message),
    traceback && html("pre", {}, traceback),
  ]);
}

function footer() {
  return html("footer", {}, MAP_HELP, html("span", { class: "keys" }, KEY_HELP));
}

/** Start a player in `root`, and return a function that stops it. */
function startPlayer(data, root, time, keyTarget) {
  const player = new Player(data, root);
  if (Number.isFinite(time)) player.jump(Math.round(time * data.game.scale.time));

  const handleKey = (event) => player.controls.handleKey(event);
  keyTarget.addEventListener("keydown", handleKey);
  const resizeIfNeeded = () => {
    if (root.clientWidth !== player.width) player.resize();
  };
  // Resizing from inside the observer would make the browser report a loop.
  const observer = new ResizeObserver(() => requestAnimationFrame(resizeIfNeeded));
  observer.observe(root);

  return () => {
    keyTarget.removeEventListener("keydown", handleKey);
    observer.disconnect();
    player.pause();
  };
}

const mountedReplays = new WeakMap();

/**
 * Put a replay in `element`, in place of what it holds, and return `{ destroy }`.
 *
 * `data` is what `replay_data` in page.py returned. The replay opens at `time`, in the
 * file's units, or else at the end. It takes the keys that are pressed within the
 * element `keys`, which by default is the replay itself.
 */
function mount(element, data, { time, keys } = {}) {
  mountedReplays.get(element)?.destroy();
  const root = html("div", { class: "arena-replay", tabindex: 0 }, header(data));
  element.replaceChildren(root);
  const stopPlayer = data.game && startPlayer(data, root, time, keys ?? root);
  const replay = {
    destroy() {
      stopPlayer?.();
      root.remove();
    },
  };
  mountedReplays.set(element, replay);
  return replay;
}
